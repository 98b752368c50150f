// The browser's half of explorer/drawing/screen.py: it draws the tree, and reports what the user does.
/* global decoded, drawAll, h, offerHelp, reconcile, saveBlob */

/** The screens that hold back a slider's last value. Each screen may load this module afresh, so the window has it. */
const WAITING = (window.descentExplorerWaiting ??= new Set())

const REST_MS = 150

class Screen {
  constructor(model, el, view) {
    this.model = model
    this.el = el
    this.view = view
    this.tree = null
    this.shelves = {}
    this.moved = null // the slider whose stop the pictures show, until the server has caught up
    this.resting = 0
    this.onkey = null
    this.travel = null
    this.memory = {} // for the kinds, between drawings
    this.unanswered = new Map() // each control's last value, until the server has answered
    this.queued = new Map()
    this.afterwards = [] // what the kinds must do once their elements are in place
    this.folds = new Map()
    this.requests = new Map()
    this.rendered = new WeakSet() // the children's views
    this.pieces = [] // of a file on its way
    this.content = h("div", {class: "content"})
    this.tip = h("div", {class: "tip", popover: "manual", "aria-hidden": true})
    el.append(this.content, this.tip)
  }

  send(id, value) {
    for (const screen of WAITING) screen.sendQueued() // they were meant to take effect first
    this.ticket = Math.random().toString(36).slice(2)
    for (const fold of this.folds.values()) fold.ahead = false
    this.unanswered.set(id, value)
    this.model.send_msg({id, value, ticket: this.ticket})
    this.draw()
  }

  /** For a slider: the values that come while the server is busy are skipped. It may also wait for a rest. */
  sendLatest(id, value, rest = 0) {
    this.queued.set(id, value)
    WAITING.add(this)
    const rested = () => {
      this.resting = 0
      this.sendIfFree()
    }
    clearTimeout(this.resting)
    this.resting = rest && window.setTimeout(rested, rest)
    this.sendIfFree()
  }

  sendIfFree() {
    if (!(this.unanswered.size || this.resting || this.tree?.busy)) this.sendQueued()
  }

  /** A slider has moved. If the picture has the race at that stop, it shows it, and the server is told later. */
  slide(id, value) {
    const settled = !this.queued.size && !this.unanswered.size && !this.tree?.busy
    const known = this.el.querySelector(`[data-ahead~="${CSS.escape(id)}"]`) && (settled || this.moved?.id === id)
    this.moved = known ? {id, value} : null
    this.sendLatest(id, value, known ? REST_MS : 0)
    this.draw()
  }

  /** Something on one of the drawing's shelves. */
  bulk([shelf, key]) {
    const text = this.model.drawing[shelf]
    if (this.shelves[shelf]?.text !== text) {
      const [before, held] = [this.shelves[shelf]?.held ?? {}, JSON.parse(text)]
      for (const name in held) held[name] = before[name] ?? held[name]
      this.shelves[shelf] = {text, held}
    }
    return this.shelves[shelf].held[key] ?? null
  }

  sendQueued() {
    const queued = [...this.queued]
    this.queued.clear()
    WAITING.delete(this)
    for (const [id, value] of queued) this.send(id, value)
  }

  answered() {
    if (this.model.drawing.ticket === this.ticket) this.unanswered.clear()
    this.draw()
  }

  request(what) {
    this.model.send_msg(what)
    return new Promise((resolve) => this.requests.set(what, resolve))
  }

  unpack() {
    if (!this.model.drawing.parcel) return
    const message = JSON.parse(this.model.drawing.parcel)
    // Not while a change from the server is being applied. Only the last is emptied, or that could erase the next.
    setTimeout(() => {
      if (message.last !== false) this.model.drawing.parcel = ""
      this.model.send_msg("taken")
    })
    if (message.save) this.pieces.push(decoded(message.content))
    if (message.last) saveBlob(message.save, new Blob(this.pieces.splice(0), {type: "application/octet-stream"}))
    for (const [what, resolve] of this.requests) if (what in message) resolve(message[what])
  }

  asked(id) {
    return this.queued.get(id) ?? this.unanswered.get(id)
  }

  awaits(id) {
    return this.unanswered.has(id)
  }

  elementId(id) {
    return `control-${encodeURIComponent(id)}`
  }

  childView(index) {
    return this.view.get_child_view(this.model.embedded[index])
  }

  find(name) {
    return this.el.querySelector(`[data-name="${CSS.escape(name)}"]`)
  }

  /**
   * "yes", "no", or "wide" for a box that is open where there is room. The user's choice holds until the tree's
   * changes, unless that change answers something that the user did before choosing.
   */
  openness(node) {
    const {given, now, ahead} = this.folds.get(node.name) ?? {}
    const kept = {given: node.open, now: ahead || given === node.open ? now : node.open}
    this.folds.set(node.name, {...kept, ahead: ahead && this.unanswered.size > 0})
    return kept.now
  }

  isOpen(name) {
    const box = this.find(name)
    return box?.dataset.open === "wide" ? getComputedStyle(box).display !== "none" : box?.dataset.open === "yes"
  }

  fold(name) {
    Object.assign(this.folds.get(name), {now: this.isOpen(name) ? "no" : "yes", ahead: this.unanswered.size > 0})
    this.draw()
  }

  /** Draws once, however many things change together. */
  draw() {
    this.due ??= Promise.resolve().then(() => {
      this.due = null
      this.drawNow()
    })
  }

  drawNow() {
    const tree = (this.tree = JSON.parse(this.model.drawing.tree))
    const pending = this.queued.size > 0 || this.unanswered.size > 0 || Boolean(tree?.busy)
    if (!pending) this.moved = null
    const root = this.el.getRootNode()
    const focused = root.activeElement
    const around = []
    for (let box = focused; box; box = box.parentElement) around.push(box)
    const held = (input) => this.asked(input.dataset.id) !== undefined || (input.typing && input === focused)
    this.afterwards = []
    reconcile(this.content, drawAll(tree ? [tree] : [], this), held)
    this.content.toggleAttribute("data-unanswered", pending)
    this.mount()
    this.showFolds()
    for (const dialog of this.el.querySelectorAll("dialog:not([open])")) {
      if (!this.unanswered.has(dialog.own.key)) dialog.showModal()
    }
    if (focused && !focused.isConnected) {
      around.find((box) => box.isConnected)?.querySelector("button, select, input")?.focus({preventScroll: true})
    }
    if (tree?.window) fitWindow()
    if (this.queued.size) this.sendIfFree()
  }

  showFolds() {
    for (const button of this.el.querySelectorAll("[data-folds]")) {
      button.setAttribute("aria-expanded", this.isOpen(button.dataset.folds))
    }
  }

  /** Put each child in its place. Panel would lay out all of them, several times for each new one. */
  mount() {
    const fresh = []
    for (const slot of this.el.querySelectorAll("[data-child]")) {
      const child = this.childView(slot.dataset.child)
      if (slot.firstChild == child?.el) continue
      slot.replaceChildren(...(child ? [child.el] : []))
      if (child && !this.rendered.has(child)) fresh.push(child)
    }
    for (const child of fresh) {
      this.rendered.add(child)
      layOutAlone(child)
      child.render()
      child.update_layout()
    }
    for (const child of fresh) child.r_after_render()
    for (const child of fresh) child.compute_layout()
    for (const task of this.afterwards) task()
  }

}

/** The stylesheets give a child its size. Bokeh would lay out and paint every plot of every page when one changes. */
function layOutAlone(view) {
  view.compute_layout = () => {
    view.measure_layout()
    view.update_bbox()
    view._compute_layout()
    view.after_layout()
    view._layout_computed = true
  }
  view.invalidate_layout = () => {
    view.update_layout()
    view.compute_layout()
  }
}

/** Panel's page has no viewport tag, and without one a phone shrinks the desktop's layout. */
function fitWindow() {
  if (document.querySelector("meta[name=viewport]")) return
  document.head.append(h("meta", {name: "viewport", content: "width=device-width, initial-scale=1"}))
}

/** Panel links each component to stylesheets that a screen does not use. In VS Code they are on Panel's CDN. */
export function initialize({model}) {
  const own = model.stylesheets.filter((sheet) => !sheet.url?.includes("//cdn.holoviz.org/"))
  if (own.length < model.stylesheets.length) model.stylesheets = own
}

export function render({model, el, view}) {
  const screen = new Screen(model, el, view)
  Object.defineProperty(view, "layoutable_views", {value: [], configurable: true}) // each is laid out alone
  const onkey = (event) => screen.onkey?.(event)
  const ontravel = () => screen.travel?.()
  const acknowledge = () => requestAnimationFrame(() => (model.drawing.painted = model.drawing.frame))
  for (const name of ["tree", "backdrops", "frames", "stops"]) model.on(`drawing.${name}`, () => screen.draw())
  model.on("drawing.ticket", () => screen.answered())
  view.on_child_render("embedded", () => screen.mount())
  model.on("drawing.frame", acknowledge)
  model.on("drawing.parcel", () => screen.unpack())
  model.on("resize", () => screen.showFolds())
  model.on("remove", () => document.removeEventListener("keydown", onkey))
  model.on("remove", () => removeEventListener("popstate", ontravel))
  document.addEventListener("keydown", onkey)
  addEventListener("popstate", ontravel)
  el.dataset.lmSuppressShortcuts = "true" // or JupyterLab would take the keys typed into a field
  offerHelp(el, screen.tip)
  screen.drawNow()
  acknowledge() // until the browser has sent something, Bokeh would send the whole of a new screen with its first event
  if (window.PyViz?.comm_manager) setTimeout(() => model.send_msg("shown")) // a notebook's kernel waits for this
}
