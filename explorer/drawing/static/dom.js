// Making elements, and changing the ones on show to match without losing their focus or their scrolling.
/* exported classes, h, reconcile */

/** An element. `key` says which one it replaces, `shows` is its value, and `opaque` leaves its children alone. */
function h(tag, attributes = {}, ...children) {
  const drawn = tag === "svg" || tag === "path"
  const element = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag)
  element.own = {}
  for (const [name, value] of Object.entries(attributes)) {
    if (/^(on.*|key|markup|maths|opaque|shows)$/.test(name)) element.own[name] = value
    else if (value === true) element.setAttribute(name, name.startsWith("aria-") ? "true" : "")
    else if (value !== false && value != null) element.setAttribute(name, value)
  }
  element.append(...children.flat().filter((child) => child))
  return element
}

const classes = (...names) => names.filter((name) => name).join(" ")

const identity = (node) => `${node.nodeName} ${node.own?.key ?? ""}`

/** Give `parent` children like `wanted`, reusing its own. `held(element)` protects a value that is being edited. */
function reconcile(parent, wanted, held) {
  const spare = [...parent.childNodes]
  const pairs = wanted.map((fresh) => {
    const index = spare.findIndex((old) => identity(old) === identity(fresh))
    return [index < 0 ? fresh.cloneNode(false) : spare.splice(index, 1)[0], fresh]
  })
  for (const old of spare) old.remove()
  pairs.forEach(([kept, fresh], index) => {
    if (parent.childNodes[index] !== kept) parent.insertBefore(kept, parent.childNodes[index] ?? null)
    match(kept, fresh, held)
  })
}

function match(kept, fresh, held) {
  if (fresh.nodeType !== Node.ELEMENT_NODE) {
    if (kept.data !== fresh.data) kept.data = fresh.data
    return
  }
  for (const {name} of [...kept.attributes]) {
    if (!fresh.hasAttribute(name) && name !== "open") kept.removeAttribute(name)
  }
  for (const {name, value, namespaceURI} of fresh.attributes) {
    if (kept.getAttribute(name) === value) continue
    if (namespaceURI) kept.setAttributeNS(namespaceURI, name, value)
    else kept.setAttribute(name, value)
  }
  const before = kept.own ?? {}
  const own = (kept.own = fresh.own ?? {})
  for (const name in {...before, ...own}) if (name.startsWith("on")) kept[name] = own[name] ?? null
  if (own.maths) {
    if (own.markup !== before.markup || own.maths !== before.maths) kept.innerHTML = own.maths(own.markup)
  } else if (own.markup !== undefined) {
    if (own.markup === before.markup) return
    fresh.innerHTML = own.markup
    reconcile(kept, [...fresh.childNodes], held)
  } else if (!own.opaque) {
    reconcile(kept, [...fresh.childNodes], held)
  }
  if (own.shows !== undefined && !held(kept)) {
    const property = kept.type === "checkbox" ? "checked" : "value"
    if (kept[property] !== own.shows) kept[property] = own.shows
  }
}
