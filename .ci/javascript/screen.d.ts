// What the screen's module finds on the window, as far as it uses it.

interface BokehMathJax {
  tex2svg(latex: string, options: {display: boolean}): HTMLElement
}

interface Bokeh {
  version: `${number}.${string}`
  /** A later copy, under its version, where Bokeh has been loaded twice. */
  [version: `${number}.${string}`]: Bokeh | undefined
  Models: {get(name: string): new (attributes: {syncable: boolean}) => object}
  require(module: "models/text/mathjax"): BokehMathJax
}

interface Window {
  Bokeh: Bokeh
  /** JupyterLab's, which is only put aside and put back. */
  MathJax?: unknown
  PyViz?: {comm_manager?: object}
  descentExplorerWaiting?: Set<{sendQueued(): void}>
}
