// Links and files, into and out of the browser.
/* global h, KINDS, labelled, pressable */
/* exported decoded, ownAddress, saveBlob */

const PIECE_BYTES = 2 ** 21

/** As the browser sees it: behind a proxy the server does not know. */
const ownAddress = () => location.origin + location.pathname

/** `navigator.clipboard` exists only on HTTPS and on localhost. */
async function copy(input) {
  input.select()
  try {
    await navigator.clipboard.writeText(input.value)
    return true
  } catch {
    return document.execCommand("copy")
  }
}

KINDS.link = (node, ui) => {
  const shows = (node.served ? ownAddress() : "") + node.query
  const said = ui.memory.copied?.link === shows ? ui.memory.copied.words : ""
  const press = async (button) => {
    const copied = await copy(button.parentNode.querySelector("input"))
    ui.memory.copied = {link: shows, words: copied ? "Copied." : "The link is selected: press Ctrl+C or ⌘C."}
    ui.draw()
  }
  return h(
    "div",
    {class: "row link"},
    labelled(node, ui, "input", {type: "text", readonly: true, shows}),
    pressable({label: "Copy", help: "Copy the link"}, press),
    h("span", {role: "status", class: "muted"}, said),
  )
}

/** Sends a file in pieces, each when the last is acknowledged. One large message would close the websocket. */
KINDS.upload = (node, ui) => {
  const offer = (file) => {
    if (!file) return
    const upload = (ui.memory[node.id] = {file, number: Math.random(), sent: -1})
    ui.send(node.id, {number: upload.number, name: file.name, size: file.size})
  }
  const upload = ui.memory[node.id]
  const going = upload?.number === node.number && node.offset >= 0
  if (going && node.offset > upload.sent) {
    const offset = (upload.sent = node.offset)
    const reader = new FileReader()
    reader.onloadend = () => {
      if (ui.memory[node.id] !== upload) return
      const address = typeof reader.result === "string" ? reader.result : ""
      ui.send(node.id, {number: upload.number, offset, text: address.split(",").pop()})
    }
    reader.readAsDataURL(upload.file.slice(offset, offset + PIECE_BYTES))
  }
  const onchange = (event) => {
    offer(event.target.files[0])
    event.target.value = ""
  }
  const ondrop = (event) => {
    event.preventDefault()
    offer(event.dataTransfer.files[0])
  }
  const caption = going ? `Uploading: ${Math.floor((100 * node.offset) / upload.file.size)}%` : node.label
  const attributes = {key: node.id, class: "upload", ondrop, ondragover: (event) => event.preventDefault()}
  return h("label", attributes, h("input", {type: "file", onchange}), h("span", {}, caption))
}

function saveBlob(name, blob) {
  const link = h("a", {href: URL.createObjectURL(blob), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

function decoded(encoded) {
  const text = atob(encoded)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return bytes
}

const STORE = "descent-explorer answers"

/** An object that outlives the tab. It is sent once, and then what the server changes is laid over what is kept. */
KINDS.memory = (node, ui) => {
  const before = ui.memory[node.id]
  ui.memory[node.id] = node.keep
  let kept = "{}"
  try {
    kept = localStorage.getItem(STORE) ?? kept
    if (node.keep && node.keep !== before) {
      const merged = JSON.stringify({...JSON.parse(kept), ...JSON.parse(node.keep)})
      localStorage.setItem(STORE, node.keep === "{}" && before ? "{}" : merged)
    }
  } catch {
    // Storage is switched off, or holds something else.
  }
  if (!node.keep && before === undefined) ui.afterwards.push(() => ui.send(node.id, kept))
  return h("span", {hidden: true})
}
