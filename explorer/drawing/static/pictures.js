// The pictures of explorer/views/picture.py. While a slider moves, they are drawn from races that were run ahead.
/* global card, ChartView, classes, divergence, h, KEY_STEPS, KINDS, racing, reportItems */

/** The racers at the stop to which a slider has been moved, if the server has yet to catch up with it. */
function racersAhead(node, ui) {
  const tables = (node.ahead?.[ui.moved?.id] ?? []).map((part) => ui.bulk(part))
  const table = tables.find((each) => each?.stops[ui.moved.value])
  return table?.stops[ui.moved.value].map((index) => table.racers[index])
}

/** What moves on a picture, and the time at which to show it. */
function movingParts(node, ui) {
  const frame = (node.frame && ui.bulk(node.frame)) ?? {racers: node.racers ?? [], start: [], key: []}
  const ahead = racersAhead(node, ui)
  return ahead ? {...frame, racers: ahead, now: null} : {...frame, now: node.now}
}

/** A ring on the start, which a mouse or a finger can drag. A click elsewhere on the picture moves it there. */
function startHandle(node, ui, view) {
  const {handle} = node
  const pointed = (event) => {
    const {frame, element} = view()
    const {left, top} = element.getBoundingClientRect()
    const within = (place, size) => Math.max(0, Math.min(size, place))
    const [x, y] = [within(event.clientX - left - frame.left, frame.width), within(event.clientY - top - frame.top, frame.height)]
    return [frame.x.invert(x), frame.y.invert(y)]
  }
  const place = () => {
    const [ring, frame] = [ui.el.querySelector(".handle"), view()?.frame]
    if (!(ring && frame)) return
    const [x, y] = ui.memory.dragged ?? handle.at
    ring.style.translate = `${frame.left + frame.x.at(x)}px ${frame.top + frame.y.at(y)}px`
  }
  const onpointermove = (event) => {
    if (!event.target.hasPointerCapture(event.pointerId)) return
    ui.sendLatest(handle.id, (ui.memory.dragged = pointed(event)))
    place()
  }
  const onpointerdown = (event) => event.target.setPointerCapture(event.pointerId)
  const onlostpointercapture = () => delete ui.memory.dragged
  const ring = h("div", {key: handle.id, class: "handle", "aria-hidden": true, onpointerdown, onpointermove, onlostpointercapture})
  return {ring, place, onclick: (event) => view()?.frame && ui.send(handle.id, pointed(event))}
}

KINDS.picture = (node, ui) => {
  const backdrop = ui.bulk(node.backdrop)
  const parts = movingParts(node, ui)
  const element = () => ui.el.querySelector(`.${node.class} .drawn`)
  const view = () => element()?.view
  const handle = node.handle && backdrop && startHandle(node, ui, view)
  ui.afterwards.push(() => {
    const shown = (element().view ??= new ChartView(element()))
    shown.redrawn = handle?.place ?? (() => {})
    shown.parts = parts
    shown.show(backdrop, racing(parts, parts.now, node.singled))
  })
  const onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in KEY_STEPS || event.key === "0")) return
    event.preventDefault()
    const [right, down, inward] = KEY_STEPS[event.key] ?? [0, 0, 0.5]
    view()?.move(inward === 0.5 ? 0 : 1 / (1 - 2 * inward), 2 * right, -2 * down)
  }
  const title = backdrop?.title ?? ""
  const zooms = [["closer", "Zoom in", () => view()?.move(1.5)], ["further", "Zoom out", () => view()?.move(1 / 1.5)]]
  const spoken = {tabindex: 0, role: "application", "aria-label": `${title}. Plus, minus, the arrow keys and 0 zoom and pan.`}
  const stale = !racersAhead(node, ui) && (node.refused || node.busy)
  const entries = [...(backdrop?.key ?? []), ...parts.key]
  return card(node, ui, title, zooms, entries, [
    h(
      "div",
      {class: classes("canvas", stale && "stale", !backdrop && !node.hint && "working"), "data-ahead": Object.keys(node.ahead).join(" ")},
      h("div", {key: "drawn", class: "drawn", opaque: true, ...spoken, onkeydown, onclick: handle?.onclick}),
      handle?.ring,
      h("p", {key: "banner", class: "banner", role: "status"}, divergence(parts.racers, parts.now)),
    ),
    backdrop?.remark && h("p", {key: "remark", class: "look-at muted"}, backdrop.remark),
  ])
}

/** Each racer by its colour, with how it has done. */
KINDS.report = (node, ui) => {
  const {racers, now} = movingParts(node, ui)
  return h("ul", {key: "report", class: "key report", "aria-label": "The methods", markup: reportItems(racers, now)})
}
