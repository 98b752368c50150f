// Help beside a control, or the meaning of a term. The page and the exported lessons both use it.
/* exported offerHelp */

/** Help shows for a control that the keyboard reaches, for a button under the pointer, and for a term that is tapped. */
function offerHelp(root, tip) {
  let timer
  const show = (owner) => {
    clearTimeout(timer)
    if (tip.showPopover === undefined) return
    if (tip.matches(":popover-open")) tip.hidePopover()
    if (!owner?.dataset.help) return
    const open = () => {
      if (!owner.isConnected) return
      tip.textContent = owner.dataset.help
      const {fontFamily, fontSize} = getComputedStyle(owner)
      Object.assign(tip.style, {fontFamily, fontSize})
      tip.showPopover()
      const {left, top, bottom} = owner.getBoundingClientRect()
      const {offsetWidth: width, offsetHeight: height} = tip
      tip.style.left = `${Math.max(4, Math.min(left, document.documentElement.clientWidth - width - 4))}px`
      tip.style.top = `${bottom + height + 10 < innerHeight ? bottom + 6 : top - height - 6}px`
    }
    timer = setTimeout(open, owner.matches(".help, .term") ? 0 : 600)
  }
  const listeners = {
    pointerover: (event) => event.pointerType === "mouse" && show(event.target.closest("button, .help")),
    pointerleave: (event) => event.pointerType === "mouse" && show(null),
    click: (event) => show(event.target.closest(".help, .term")),
    keyup: (event) => event.key === "Tab" && show(event.target),
    keydown: () => show(null),
    focusout: () => show(null),
    touchmove: () => show(null),
  }
  for (const [name, listener] of Object.entries(listeners)) root.addEventListener(name, listener, {passive: true})
}
