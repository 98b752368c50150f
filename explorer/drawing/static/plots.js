// A Bokeh figure under its title and key. These are HTML, so they wrap, cover no curve, and can be read aloud.

const SHAPES = {
  line: "M0 7H24",
  band: "M0 1H24V13H0Z",
  circle: "M8 7a4 4 0 1 0 8 0a4 4 0 1 0 -8 0",
  square: "M8 3H16V11H8Z",
  triangle: "M7 11H17L12 2Z",
  x: "M8 3L16 11M16 3L8 11",
  star: "M12 1L13.5 5.4H18.2L14.4 8.2L15.8 12.7L12 10L8.2 12.7L9.6 8.2L5.8 5.4H10.5Z",
}
const ICONS = {reset: "M3 3V8H8M3.5 8A6 6 0 1 1 4 13", save: "M9 2V12M5 8L9 12L13 8M3 15.5H15"}
Object.assign(ICONS, {enlarge: "M3 7V3H7M11 3H15V7M15 11V15H11M7 15H3V11", shrink: "M3 7H7V3M11 3V7H15M15 11H11V15M7 15V11H3"})
const DASHES = {solid: [], dashed: [6, 4], dotted: [2, 4]}
const KEY_STEPS = {"+": [0, 0, 0.1], "=": [0, 0, 0.1], "-": [0, 0, -0.125]}
Object.assign(KEY_STEPS, {ArrowLeft: [-0.1, 0, 0], ArrowRight: [0.1, 0, 0], ArrowUp: [0, -0.1, 0], ArrowDown: [0, 0.1, 0]})

const isStroked = (entry) => entry.hollow || entry.shape === "line" || entry.shape === "x"

function keyEntry(entry) {
  const paint = isStroked(entry) ? {stroke: entry.colour, fill: "none"} : {fill: entry.colour}
  const stroke = {"stroke-width": entry.width, "stroke-dasharray": DASHES[entry.dash].join(" ") || null}
  const path = h("path", {d: SHAPES[entry.shape], opacity: entry.alpha, ...paint, ...stroke})
  return h("li", {"data-pick": entry.pick || null}, h("svg", {viewBox: "0 0 24 14", "aria-hidden": true}, path), entry.label)
}

/** Zoom with + and -, pan with the arrows, and return with 0. */
function steer(view, event) {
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

/** The figure as a PNG, with its title and key painted where they are on the page. */
function savePicture(view, card) {
  const scale = window.devicePixelRatio
  const frame = card.getBoundingClientRect()
  const canvas = h("canvas", {width: Math.ceil(frame.width * scale), height: Math.ceil(frame.height * scale)})
  const pen = canvas.getContext("2d")
  const place = (part) => {
    const {left, top, width, height} = part.getBoundingClientRect()
    return [left - frame.left, top - frame.top, width, height]
  }
  pen.scale(scale, scale)
  pen.fillStyle = getComputedStyle(card).backgroundColor
  pen.fillRect(0, 0, frame.width, frame.height)
  pen.drawImage(view.export().canvas, ...place(view.el))
  for (const words of card.querySelectorAll("h2, li")) {
    const range = new Range()
    range.selectNode(words.lastChild)
    const [left, top, width, height] = place(range)
    const {color, fontWeight, fontSize, fontFamily} = getComputedStyle(words)
    Object.assign(pen, {fillStyle: color, font: `${fontWeight} ${fontSize} ${fontFamily}`, textBaseline: "middle"})
    pen.fillText(words.textContent, left, top + height / 2, width)
  }
  for (const path of card.querySelectorAll("li path")) {
    const [left, top, width, height] = place(path.parentNode)
    const {fill, stroke, strokeWidth, strokeDasharray, opacity} = getComputedStyle(path)
    pen.setTransform((scale * width) / 24, 0, 0, (scale * height) / 14, scale * left, scale * top)
    Object.assign(pen, {fillStyle: fill, strokeStyle: stroke, lineWidth: parseFloat(strokeWidth), globalAlpha: opacity})
    pen.setLineDash(strokeDasharray.match(/[\d.]+/g) ?? [])
    pen[fill === "none" ? "stroke" : "fill"](new Path2D(path.getAttribute("d")))
  }
  canvas.toBlob((blob) => saveBlob("plot.png", blob))
}

function equip(view, names) {
  const toolbar = view?.model.toolbar
  if (!toolbar || toolbar.tools.some((tool) => names.includes(tool.type))) return
  const tools = names.map((name) => new (window.Bokeh.Models.get(name))({syncable: false}))
  toolbar.setv({tools: [...toolbar.tools, ...tools], active_drag: tools[0], active_scroll: tools[1] ?? null})
}

/** A ring over a point of a plot, which a mouse or a finger can drag. */
function handle(node, ui, view) {
  const place = () => {
    const ring = ui.el.querySelector(".handle")
    const frame = view()?.frame
    if (!ring || !frame) return
    if (!view().followed) view().repainted.connect((view().followed = () => ui.memory.place()))
    if (!frame.bbox.width) return
    const [x, y] = ui.memory.dragged ?? node.at
    const [left, top] = [frame.x_scale.compute(x), frame.y_scale.compute(y)]
    const [inner, outer] = [view().el, ring.parentNode].map((part) => part.getBoundingClientRect())
    ring.style.translate = `${left + inner.left - outer.left}px ${top + inner.top - outer.top}px`
    ring.style.visibility = frame.bbox.contains(left, top) ? "inherit" : "hidden"
  }
  ui.afterwards.push((ui.memory.place = place))
  const onpointermove = (event) => {
    if (!event.target.hasPointerCapture(event.pointerId)) return
    const {bbox, x_scale, y_scale} = view().frame
    const {left, top} = view().el.getBoundingClientRect()
    const [x, y] = bbox.clip(event.clientX - left, event.clientY - top)
    ui.memory.dragged = [x_scale.invert(x), y_scale.invert(y)]
    ui.sendLatest(node.id, ui.memory.dragged)
    place()
  }
  const onpointerdown = (event) => event.target.setPointerCapture(event.pointerId)
  const onlostpointercapture = () => delete ui.memory.dragged
  return h("div", {key: node.id, class: "handle", "aria-hidden": true, onpointerdown, onpointermove, onlostpointercapture})
}

KINDS.plot = (node, ui) => {
  const view = () => ui.childView(node.child)
  const tool = (icon, help, press) => {
    const button = pressable({label: "", help, spoken: `${help}: ${node.title}`, look: "quiet icon"}, press)
    button.append(h("svg", {viewBox: "0 0 18 18", "aria-hidden": true}, h("path", {d: ICONS[icon]})))
    return button
  }
  const enlarged = ui.memory.enlarged === node.class
  const resize = () => ui.draw((ui.memory.enlarged = enlarged ? null : node.class))
  const onkeydown = (event) => {
    if (enlarged && event.key === "Escape") resize(event.stopPropagation())
  }
  const tools = [
    tool(enlarged ? "shrink" : "enlarge", enlarged ? "Back to its place" : "Fill the page", resize),
    tool("reset", "Undo the zoom", () => view()?.reset()),
    tool("save", "Save as a picture", (button) => view() && savePicture(view(), button.closest(".plot"))),
  ]
  const canvas = {class: "slot canvas", "data-child": node.child, opaque: true, tabindex: 0, role: "application"}
  const onpointerover = (event) => event.pointerType === "mouse" && equip(view(), node.tools)
  const spoken = {"aria-label": `${node.title}. Plus, minus, the arrow keys and 0 zoom and pan.`}
  return h(
    "div",
    {key: node.class, class: classes("card plot", node.class, enlarged && "enlarged"), onkeydown},
    h("div", {class: "heading"}, h("h2", {}, node.title), drawAll(node.children, ui), tools),
    node.entries.length > 0 && h("ul", {class: "key"}, node.entries.map(keyEntry)),
    node.advice && h("p", {class: "look-at muted"}, node.advice),
    h("div", {...canvas, ...spoken, onpointerover, onkeydown: (event) => steer(view(), event)}),
    node.hint && h("p", {key: "hint", class: "hint"}, node.hint),
    node.handle && handle(node.handle, ui, view),
  )
}
