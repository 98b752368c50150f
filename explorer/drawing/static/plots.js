// A Bokeh figure under its title and key. These are HTML, so they wrap, cover no curve, and can be read aloud.
/* global classes, drawAll, h, keyItem, KINDS, pressable */
/* exported card, KEY_STEPS */

const ICONS = {
  reset: "M3 3V8H8M3.5 8A6 6 0 1 1 4 13",
  save: "M9 2V12M5 8L9 12L13 8M3 15.5H15",
  enlarge: "M3 7V3H7M11 3H15V7M15 11V15H11M7 15H3V11",
  shrink: "M3 7H7V3M11 3V7H15M15 11H11V15M7 15V11H3",
  closer: "M3 9H15M9 3V15",
  further: "M3 9H15",
}
const KEY_STEPS = {"+": [0, 0, 0.1], "=": [0, 0, 0.1], "-": [0, 0, -0.125]}
Object.assign(KEY_STEPS, {ArrowLeft: [-0.1, 0, 0], ArrowRight: [0.1, 0, 0], ArrowUp: [0, -0.1, 0], ArrowDown: [0, 0.1, 0]})

/** Zoom with + and -, pan with the arrows, and return with 0. */
function zoomByKey(view, event) {
  if (!view || event.ctrlKey || event.metaKey || event.altKey) return
  if (event.key === "0") return view.reset()
  if (!(event.key in KEY_STEPS)) return
  event.preventDefault()
  const [right, down, inward] = KEY_STEPS[event.key]
  const moved = (scale, from, to, shift) => {
    const [start, end] = scale.r_invert(from + (to - from) * (shift + inward), to + (to - from) * (shift - inward))
    return new Map([[scale.source_range, {start, end}]])
  }
  const {bbox, x_scale, y_scale} = view.frame
  view.update_range({xrs: moved(x_scale, bbox.left, bbox.right, right), yrs: moved(y_scale, bbox.bottom, bbox.top, -down)})
}

function equip(view, names) {
  const toolbar = view?.model.toolbar
  if (!toolbar || toolbar.tools.some((tool) => names.includes(tool.type))) return
  const tools = names.map((name) => new (window.Bokeh.Models.get(name))({syncable: false}))
  toolbar.setv({tools: [...toolbar.tools, ...tools], active_drag: tools[0], active_scroll: tools[1] ?? null})
}

/** What a plot and a picture have in common: a title with its controls and tools, a key, and a hint. */
function card(node, ui, title, ownTools, entries, body) {
  const tool = ([icon, help, press]) => {
    const button = pressable({label: "", help, spoken: `${help}: ${title}`, look: `quiet icon ${icon}`}, press)
    button.append(h("svg", {viewBox: "0 0 18 18", "aria-hidden": true}, h("path", {d: ICONS[icon]})))
    return button
  }
  const enlarged = ui.memory.enlarged === node.class
  const resize = () => {
    ui.memory.enlarged = enlarged ? null : node.class
    ui.draw()
  }
  const onkeydown = (event) => {
    if (!enlarged || event.key !== "Escape") return
    event.stopPropagation()
    resize()
  }
  const tools = [
    ...ownTools,
    [enlarged ? "shrink" : "enlarge", enlarged ? "Back to its place" : "Fill the page", resize],
    ["save", "Save as a picture", () => ui.send(node.save, null)],
  ]
  return h(
    "div",
    {key: node.class, class: classes("card plot", node.class, enlarged && "enlarged"), onkeydown},
    h("div", {class: "heading"}, title ? h("h2", {}, title) : h("span"), drawAll(node.children, ui), title ? tools.map(tool) : null),
    entries.length > 0 && h("ul", {class: "key", markup: entries.map((entry) => keyItem(entry)).join("")}),
    body,
    node.over ? drawAll([node.over], ui) : node.hint && h("p", {key: "hint", class: "hint"}, node.hint),
  )
}

KINDS.plot = (node, ui) => {
  const view = () => ui.childView(node.child)
  const canvas = {class: "slot canvas", "data-child": node.child, opaque: true, tabindex: 0, role: "application"}
  const onpointerover = (event) => event.pointerType === "mouse" && equip(view(), node.tools)
  const spoken = {"aria-label": `${node.title}. Plus, minus, the arrow keys and 0 zoom and pan.`}
  return card(node, ui, node.title, [["reset", "Undo the zoom", () => view()?.reset()]], node.entries, [
    node.advice && h("p", {class: "look-at muted"}, node.advice),
    h("div", {...canvas, ...spoken, onpointerover, onkeydown: (event) => zoomByKey(view(), event)}),
  ])
}
