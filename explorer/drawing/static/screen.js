// The browser's half of explorer/drawing/screen.py: it draws the tree, and reports what the user does.

/** The screens that hold back a slider's last value. Each screen may load this module afresh, so the window has it. */
const WAITING = (window.descentExplorerWaiting ??= new Set())

class Screen {
  constructor(model, el, view) {
    Object.assign(this, {model, el, view})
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

  /** For a slider: the values that come while the server is busy are skipped. */
  sendLatest(id, value) {
    if (this.unanswered.has(id)) {
      this.queued.set(id, value)
      WAITING.add(this)
    } else {
      this.send(id, value)
    }
  }

  sendQueued() {
    const queued = [...this.queued]
    this.queued.clear()
    WAITING.delete(this)
    for (const [id, value] of queued) this.send(id, value)
  }

  answered() {
    if (this.model.drawing.ticket === this.ticket) {
      this.unanswered.clear()
      this.sendQueued()
    }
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
    return this.unanswered.get(id)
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
    const tree = JSON.parse(this.model.drawing.tree)
    const root = this.el.getRootNode()
    const focused = root.activeElement
    const around = []
    for (let box = focused; box; box = box.parentElement) around.push(box)
    const held = (input) => this.unanswered.has(input.dataset.id) || (input.typing && input === focused)
    this.afterwards = []
    reconcile(this.content, drawAll(tree ? [tree] : [], this), held)
    this.content.toggleAttribute("data-unanswered", this.unanswered.size > 0)
    this.mount()
    this.showFolds()
    for (const dialog of this.el.querySelectorAll("dialog:not([open])")) {
      if (!this.unanswered.has(dialog.own.key)) dialog.showModal()
    }
    if (focused && !focused.isConnected) {
      around.find((box) => box.isConnected)?.querySelector("button, select, input")?.focus({preventScroll: true})
    }
    if (tree?.window) fitWindow()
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

  /** Help shows for a control that the keyboard reaches, and for a button or a help mark under the pointer. */
  offerHelp() {
    const show = (owner) => {
      clearTimeout(this.tipTimer)
      if (this.tip.showPopover === undefined) return
      if (this.tip.matches(":popover-open")) this.tip.hidePopover()
      if (!owner?.dataset.help) return
      const open = () => {
        if (!owner.isConnected) return
        this.tip.textContent = owner.dataset.help
        const {fontFamily, fontSize} = getComputedStyle(owner)
        Object.assign(this.tip.style, {fontFamily, fontSize})
        this.tip.showPopover()
        const {left, top, bottom} = owner.getBoundingClientRect()
        const {offsetWidth: width, offsetHeight: height} = this.tip
        this.tip.style.left = `${Math.max(4, Math.min(left, document.documentElement.clientWidth - width - 4))}px`
        this.tip.style.top = `${bottom + height + 10 < innerHeight ? bottom + 6 : top - height - 6}px`
      }
      this.tipTimer = setTimeout(open, owner.matches(".help") ? 0 : 600)
    }
    const listeners = {
      pointerover: (event) => event.pointerType === "mouse" && show(event.target.closest("button, .help")),
      pointerleave: (event) => event.pointerType === "mouse" && show(null),
      click: (event) => show(event.target.closest(".help")),
      keyup: (event) => event.key === "Tab" && show(event.target),
      keydown: () => show(null),
      focusout: () => show(null),
      touchmove: () => show(null),
    }
    for (const [name, listener] of Object.entries(listeners)) this.el.addEventListener(name, listener, {passive: true})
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
  model.on("drawing.tree", () => screen.draw())
  model.on("drawing.ticket", () => screen.answered())
  view.on_child_render("embedded", () => screen.mount())
  model.on("drawing.frame", () => requestAnimationFrame(() => (model.drawing.painted = model.drawing.frame)))
  model.on("drawing.parcel", () => screen.unpack())
  model.on("resize", () => screen.showFolds())
  model.on("remove", () => document.removeEventListener("keydown", onkey))
  document.addEventListener("keydown", onkey)
  el.dataset.lmSuppressShortcuts = "true" // or JupyterLab would take the keys typed into a field
  screen.offerHelp()
  screen.drawNow()
  if (window.PyViz?.comm_manager) setTimeout(() => model.send_msg("shown")) // a notebook's kernel waits for this
}
