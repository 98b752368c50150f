// Formulas, by the MathJax that comes with Bokeh. It needs no fonts, but it is large, so it is loaded when first needed.
/* exported typesetter */

const formulas = new Map()
/** @type {ReturnType<typeof findMathJax>} */
let mathjax = null
let loading = null

/** Where Bokeh has been loaded twice, as Panel does for Colab, its parts join the later copy. */
function findMathJax() {
  try {
    return (window.Bokeh[window.Bokeh.version] ?? window.Bokeh).require("models/text/mathjax")
  } catch {
    return null
  }
}

async function loadMathJax(ui) {
  const tag = [...document.scripts].find(({src}) => /\/static\/js\/bokeh\.(min\.)?js/.test(src))
  const source = tag?.src.startsWith(location.origin)
    ? await (await fetch(tag.src.replace("/js/bokeh.", "/js/bokeh-mathjax."))).text()
    : await ui.request("mathjax")
  // It fails if it finds JupyterLab's MathJax, so that is hidden meanwhile.
  const theirs = window.MathJax
  window.MathJax = undefined
  try {
    new Function(source).call(window)
  } finally {
    window.MathJax = theirs
  }
  if (!(mathjax = findMathJax())) throw new Error("MathJax could not be loaded.")
}

function typeset(markup) {
  return markup.replace(/\\\((.+?)\\\)/gs, (_, latex) => {
    if (!formulas.has(latex)) {
      const drawn = mathjax.tex2svg(latex, {display: false})
      drawn.querySelector("svg").setAttribute("aria-label", latex)
      formulas.set(latex, drawn.outerHTML)
    }
    return formulas.get(latex)
  })
}

const withoutFormulas = (markup) => markup.replace(/\\\(.+?\\\)/gs, "…")

/** A function from markup to markup. The screen is drawn again when there is a better one. */
function typesetter(ui) {
  if ((mathjax ??= findMathJax())) return typeset
  loading ??= loadMathJax(ui).finally(() => (loading = null))
  ui.memory.mathjax ??= loading.then(() => ui.draw()).finally(() => delete ui.memory.mathjax)
  return withoutFormulas
}
