// How each kind of node in explorer/drawing/form.py is drawn. `ui` is the screen that it is on: see screen.js.
/* global classes, h, ownAddress, typesetter */
/* exported drawAll, KINDS, labelled, pressable */

/** @type {Record<string, (node: Record<string, any>, ui: Screen) => Element>} */
const KINDS = {}

const drawAll = (nodes, ui) => nodes.map((node) => KINDS[node.kind](node, ui))

/** What every control's element has. */
const common = (node) => ({
  key: node.id,
  "data-id": node.id,
  "data-help": node.help || null,
  "aria-description": node.help || null,
})

const helpMark = (node) => node.help && h("span", {class: "help", "data-help": node.help, "aria-hidden": true})

/** A control with its label. */
function labelled(node, ui, tag, attributes, ...children) {
  const id = ui.elementId(node.id)
  const input = h(tag, {...common(node), id, disabled: node.disabled, ...attributes}, ...children)
  const shown = node.shown && h("span", {class: "shown", "aria-hidden": true}, node.shown)
  const caption = h("span", {class: "caption"}, h("label", {for: id}, node.label), helpMark(node), shown)
  const parts = attributes.type === "checkbox" ? [input, caption] : [caption, input]
  return h("div", {key: node.id, class: classes("field", node.kind, node.look)}, parts)
}

/** Not `disabled`, which would drop the keyboard's focus as Run turns grey. */
function pressable(node, press, attributes = {}) {
  const onclick = (event) => node.disabled || press(event.currentTarget)
  const state = {"aria-disabled": node.disabled, "aria-label": node.spoken}
  return h("button", {...common(node), type: "button", class: node.look, onclick, ...state, ...attributes}, node.label)
}

KINDS.box = (node, ui) => {
  const style = Object.entries(node.style ?? {}).map(([name, value]) => `${name}:${value}`)
  const attributes = {key: node.name ?? node.class.split(" ")[0], class: node.class, style: style.join(";") || null}
  const folding = node.name && {"data-name": node.name, "data-open": ui.openness(node)}
  const more = {hidden: node.hidden, "aria-label": node.label, "data-waiting": node.awaits && ui.awaits(node.awaits)}
  Object.assign(more, {"data-reveal": node.reveal, "data-racing": node.racing})
  const revealed = `reveal ${attributes.key}`
  if (node.reveal && ui.memory[revealed] !== node.reveal) {
    ui.afterwards.push(() => ui.el.querySelector(`[data-reveal="${CSS.escape(node.reveal)}"]`)?.scrollIntoView({block: "nearest"}))
  }
  if ("reveal" in node) ui.memory[revealed] = node.reveal
  const onclick = (event) => {
    const picked = event.target.closest("[data-pick]")
    if (picked) ui.send(node.pick, picked.dataset.pick)
  }
  const onkeydown = (event) => {
    if (!["Enter", " "].includes(event.key) || !event.target.closest("[data-pick]")) return
    event.preventDefault()
    event.stopPropagation()
    onclick(event)
  }
  return h(node.tag ?? "div", {...attributes, ...folding, ...more, ...(node.pick && {onclick, onkeydown})}, drawAll(node.children, ui))
}

KINDS.text = (node, ui) => {
  const markup = (node.css ? `<style>${node.css}</style>` : "") + node.markup
  const region = node.scrolls && {tabindex: 0, role: "region", "aria-label": node.scrolls}
  const maths = node.maths && typesetter(ui)
  return h("div", {key: node.class, class: classes("text", node.class), role: node.role, markup, maths, ...region})
}

KINDS.slot = (node) =>
  h("div", {key: node.name, class: classes("slot", node.class), hidden: node.hidden, "data-child": node.child, opaque: true})

KINDS.button = (node, ui) => {
  const formula = node.markup && {markup: node.markup, maths: typesetter(ui)}
  return pressable(node, () => ui.send(node.id, node.address ? ownAddress() : null), formula)
}

KINDS.fold = (node, ui) => pressable(node, () => ui.fold(node.target), {key: node.target, "data-folds": node.target})

KINDS.choice = (node, ui) => {
  const groups = new Map()
  for (const [label, value, group, disabled] of node.options) {
    groups.set(group, [...(groups.get(group) ?? []), h("option", {value, disabled}, label)])
  }
  const options = [...groups].flatMap(([label, members]) => (label ? h("optgroup", {label}, members) : members))
  const onchange = (event) => ui.send(node.id, event.target.value)
  return labelled(node, ui, "select", {shows: node.value, onchange}, options)
}

/** A choice as a row of buttons. The one pressed lights up at once. */
KINDS.segments = (node, ui) => {
  const chosen = ui.asked(node.id) ?? node.value
  const buttons = node.options.map(([label, value]) => {
    const state = node.tag === "nav" ? {"aria-current": value === chosen && "page"} : {"aria-pressed": `${value === chosen}`}
    return h("button", {key: value, type: "button", onclick: () => value === chosen || ui.send(node.id, value), ...state}, label)
  })
  const role = node.tag ? null : "group"
  return h(node.tag ?? "div", {...common(node), role, class: node.look ?? "segments", "aria-label": node.label}, buttons)
}

KINDS.several = (node, ui) => {
  const onchange = (event) => {
    ui.send(node.id, [...event.currentTarget.querySelectorAll(":checked")].map((input) => input.value))
  }
  const boxes = node.options.map(([label, value, , disabled]) => {
    const shows = node.value.includes(value)
    return h("label", {}, h("input", {type: "checkbox", "data-id": node.id, value, disabled, shows}), h("span", {}, label))
  })
  const legend = h("legend", {class: "caption"}, node.label, helpMark(node))
  const attributes = {key: node.id, class: classes("field several", node.look), "aria-description": node.help, onchange}
  return h("fieldset", attributes, legend, h("div", {}, boxes))
}

KINDS.flag = (node, ui) => {
  const onchange = (event) => ui.send(node.id, event.target.checked)
  return labelled(node, ui, "input", {type: "checkbox", shows: node.value, onchange})
}

KINDS.entry = (node, ui) => {
  const oninput = (event) => (event.target.typing = true)
  const onchange = (event) => {
    event.target.typing = false
    ui.send(node.id, event.target.value)
  }
  const plain = {type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false"}
  if (!node.submit) return labelled(node, ui, "input", {...plain, placeholder: node.placeholder, shows: node.value, oninput, onchange})
  const onsubmit = (event) => {
    event.preventDefault()
    ui.send(node.id, event.target.querySelector("input").value)
  }
  const submit = h("button", {class: "primary"}, node.submit)
  return h("form", {key: node.id, class: "row feet", onsubmit}, labelled(node, ui, "input", plain), submit)
}

KINDS.slider = (node, ui) => {
  const shown = node.texts?.[ui.asked(node.id)] ?? node.shown
  const oninput = (event) => ui.slide(node.id, Number(event.target.value))
  const range = {type: "range", min: 0, max: node.last, "aria-valuetext": shown}
  return labelled({...node, shown}, ui, "input", {...range, shows: `${node.value}`, oninput})
}

const searchable = (text) => ` ${text.toLowerCase().replace(/[^\p{L}\p{N}+]+/gu, " ").trim()}`

/** 0 if it is named so, 1 if a name has the words, 2 if its line has, and Infinity if nothing has. */
function closeness([label, , , about, names], query) {
  const known = [label, ...names].map(searchable)
  const has = (text) => query.split(/(?= )/).every((word) => text.includes(word))
  if (known.includes(query)) return 0
  return known.some(has) ? 1 : has(searchable([label, ...names, about].join(" "))) ? 2 : Infinity
}

KINDS.picker = (node, ui) => {
  const typed = ui.memory[node.id] ?? ""
  const query = searchable(typed)
  const found = node.picks.map((pick) => [typed ? closeness(pick, query) : 0, pick]).filter(([rank]) => rank < Infinity)
  found.sort(([a, first], [b, second]) => first[5] - second[5] || a - b)
  const groups = new Map()
  for (const [, [label, value, group, about, , disabled]] of found) {
    const choose = (event) => event.currentTarget.closest("dialog").close(value)
    const attributes = {key: value, type: "button", class: "pick", disabled, onclick: choose}
    groups.set(group, [...(groups.get(group) ?? []), h("button", attributes, h("b", {}, label), " ", h("span", {}, about))])
  }
  const oninput = (event) => {
    ui.memory[node.id] = event.target.value
    ui.draw()
  }
  const onkeydown = (event) => {
    const stops = [...event.currentTarget.querySelectorAll("input, .pick:enabled")]
    const at = stops.indexOf(event.target)
    if (event.key === "Enter" && at === 0) stops[1]?.click()
    else if (event.key === "ArrowDown" || event.key === "ArrowUp") stops[at + (event.key === "ArrowUp" ? -1 : 1)]?.focus()
    else return
    event.preventDefault()
  }
  const onclose = (event) => {
    delete ui.memory[node.id]
    ui.send(node.id, event.target.returnValue || null)
  }
  const search = h("input", {type: "text", "aria-label": "Search", placeholder: node.prompt, autocomplete: "off", oninput})
  const close = h("button", {type: "button", onclick: (event) => event.target.closest("dialog").close("")}, "Close")
  const list = [...groups].map(([group, picks]) => h("section", {key: group}, h("h3", {}, group), picks))
  return h(
    "dialog",
    {key: node.id, class: "picker", "aria-label": node.label, onclose, onkeydown},
    h("div", {class: "row"}, search, close),
    h("div", {class: "picks", tabindex: 0, role: "region", "aria-label": "Found"}, list.length ? list : "Nothing has that name."),
  )
}

/** It is open for as long as it is in the tree. */
KINDS.dialog = (node, ui) => {
  const onclose = () => ui.send(node.id, null)
  const close = h("button", {type: "button", onclick: (event) => event.target.closest("dialog").close()}, "Close")
  return h("dialog", {key: node.id, "aria-label": node.label, onclose}, drawAll(node.children, ui), close)
}

/** Shortcuts for the whole window. */
KINDS.keys = (node, ui) => {
  ui.onkey = (event) => {
    const key = event.key?.toLowerCase()
    const path = event.composedPath()
    const typing = path[0].matches?.("select, textarea, input:not([type=checkbox], [type=range])")
    const pressing = key === " " && path[0].matches?.("button, input, a, [role=region]")
    const elsewhere = path.some((element) => element.localName === "dialog")
    if (typing || pressing || elsewhere || event.ctrlKey || event.metaKey || event.altKey) return
    if (!node.keys.includes(key)) return
    event.preventDefault()
    ui.send(node.id, key)
  }
  return h("span", {hidden: true})
}

/** Keeps the address bar up to date. A new place is a new entry in the history, and an edit is not. */
KINDS.history = (node, ui) => {
  const before = ui.memory.history
  ui.travel = () => {
    ui.memory.travelling = true
    ui.send(node.id, location.search)
  }
  if (!ui.awaits(node.id)) {
    const moved = before && before.place !== node.place
    if (moved && !ui.memory.travelling) history.pushState(null, "", node.query)
    else if (before && before.query !== node.query) history.replaceState(null, "", node.query)
    if (moved) scrollTo(0, 0)
    ui.memory.history = node
    ui.memory.travelling = false
  }
  return h("span", {hidden: true})
}
