// The browser's end of the connection that resumable_socket.py describes. Bokeh is given a ResumableSocket in place of its websocket.
(() => {
  const Socket = window.WebSocket
  const PATIENCE_MS = 7000
  const STORED = "descent-explorer-settings"

  function tell(message, action) {
    let banner = document.querySelector(".connection")
    if (!banner) {
      banner = document.body.appendChild(Object.assign(document.createElement("div"), {className: "connection"}))
      banner.setAttribute("role", "status")
    }
    if (banner.firstChild?.textContent === message) return
    banner.replaceChildren(...[message].filter(Boolean))
    if (action) {
      banner.append(Object.assign(document.createElement("button"), {textContent: "Restore my settings", onclick: action}))
    }
  }

  function stored(value) {
    try {
      const held = sessionStorage.getItem(STORED)
      value ? sessionStorage.setItem(STORED, value) : sessionStorage.removeItem(STORED)
      return held
    } catch { return null }  // storage is switched off
  }

  class ResumableSocket extends EventTarget {
    constructor(url, protocols) {
      super()
      this.url = url.split("?")[0]
      this.plainUrl = this.url.replace(/^ws/, "http")
      this.protocols = protocols
      /** @type {number} */
      this.readyState = Socket.CONNECTING
      /** @type {string | null} */
      this.secret = null
      this.settings = ""
      this.over = false
      this.greeted = false
      this.kept = []
      this.counted = 0
      this.got = 0
      this.failures = 0
      this.strangers = 0
      this.patience = PATIENCE_MS
      // Bokeh sets these two.
      /** @type {(() => void) | null} */
      this.onopen = null
      /** @type {((event: {data: string | ArrayBuffer}) => void) | null} */
      this.onmessage = null
      this.dial()
      setInterval(() => this.watch(), 1000)
      addEventListener("offline", () => this.watch(PATIENCE_MS / 2))
      addEventListener("online", () => this.socket || this.dial())
      // Firefox may cut one listener of a closing tab short, so each of the two goodbyes has its own.
      addEventListener("pagehide", (event) => event.persisted || this.close())
      addEventListener("pagehide", (event) => event.persisted || navigator.sendBeacon(`${this.plainUrl}/bye`, this.secret))
    }

    dial() {
      clearTimeout(this.timer)
      if (this.over) return
      const address = this.url + (this.secret ? `/back?got=${this.got}` : "?line=new")
      const socket = this.socket = new Socket(address, this.secret ? ["line", this.secret] : this.protocols)
      Object.assign(this, {greeted: false, heard: performance.now()})
      socket.binaryType = "arraybuffer"
      socket.onmessage = (event) => this.receive(event.data)
      socket.onclose = () => this.lost()
    }

    // A connection can die with no word. The wait doubles, since one large frame on a slow network is silent too.
    watch(patience = this.patience) {
      const now = performance.now(), asleep = now - this.watched > 3000
      this.watched = now
      if (asleep) this.heard = Math.max(this.heard, now - patience / 2)  // the frames may be waiting in the queue
      if (this.socket && this.secret && now - this.heard > (this.greeted ? patience : PATIENCE_MS)) {
        this.patience *= this.greeted ? 2 : 1
        this.lost()
      }
    }

    hangUp() {
      if (this.socket) Object.assign(this.socket, {onmessage: null, onclose: null}).close()
      Object.assign(this, {socket: null, greeted: false})
    }

    async lost() {
      this.hangUp()
      if (this.over) return
      this.timer = setTimeout(() => this.dial(), Math.min(3000, 100 * 2 ** this.failures++) * (0.5 + Math.random() / 2))
      if (this.secret) {
        tell("The connection is lost. Reconnecting… Your race, data and pins are kept for five minutes.")
        // A server that has restarted may not know of lines yet, and so cannot say that this one is gone.
        const status = this.failures % 4 === 0 && await this.serverStatus()
        if (this.greeted || this.over) return
        if (status === 403) this.gone("You are no longer logged in, so this tab cannot go on.")
        if (status === 400 && ++this.strangers > 1) this.gone()
      } else if (this.failures > 6) {
        tell("The server cannot be reached, or does not accept this address. Still trying…")
      }
    }

    async serverStatus() {
      // A websocket's address refuses a plain request with 400, or with 403 for want of a login.
      // A proxy with nothing behind it does neither.
      return fetch(this.plainUrl, {cache: "no-store"}).then((reply) => reply.status, () => 0)
    }

    gone(message = "The server has forgotten this tab, along with its race, uploaded data and pins.") {
      tell(message, () => {
        stored(this.settings)
        location.reload()  // the address holds the settings, unless they are too long for it
      })
      this.over = true
      this.hangUp()
    }

    count(count) {
      this.kept.splice(0, count - this.counted)
      this.counted = count
    }

    greet(secret, count) {
      Object.assign(this, {secret, greeted: true, failures: 0, strangers: 0})
      this.count(count)
      this.kept.forEach((frame) => this.socket.send(frame))
      tell("")
      if (this.readyState === Socket.CONNECTING) {
        this.readyState = Socket.OPEN
        this.onopen()
        const settings = stored(null)
        if (settings) this.send(`~settings ${settings}`)
      }
    }

    receive(data) {
      this.heard = performance.now()
      const [word, first, second] = typeof data === "string" && data[0] === "~" ? data.split(" ", 3) : []
      if (word === "~hello") {
        this.greet(first, Number(second))
      } else if (word === "~gone") {
        this.gone()
      } else if (!this.greeted) {
        this.lost()  // under `panel serve`, a process learns of lines only from its first visit, which was this one
      } else if (word === "~beat") {
        this.patience = PATIENCE_MS
        this.count(Number(first))
        this.socket.send(`~got ${this.got}`)
      } else {
        this.got += 1
        word === "~settings" ? this.settings = data.slice(word.length + 1) : this.onmessage({data})
      }
    }

    send(frame) {
      if (this.over) return
      this.kept.push(frame)
      if (this.greeted) this.socket.send(frame)
    }

    close() {
      if (this.greeted) this.socket.send("~bye")
      this.over = true
      this.hangUp()
    }
  }

  window.WebSocket = new Proxy(Socket, {
    construct: (_, [url, protocols]) => protocols?.[0] === "bokeh" ? new ResumableSocket(url, protocols) : new Socket(url, protocols),
  })
})()
