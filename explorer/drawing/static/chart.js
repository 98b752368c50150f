// Draws the charts of explorer/drawing/chart.py as SVG. The page and the exported lessons both use it.
/* exported ChartView, divergence, escaped, keyItem, racing, reportItems */

const CHART_DASHES = {solid: "none", dashed: "7 5", dotted: "2 5"}
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

const escaped = (text) => `${text}`.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`)
const paint = (colour) => escaped(colour.startsWith("#") ? colour : `var(--de-${colour.replace("_", "-")})`)
const pixel = (value) => Math.round(10 * value) / 10

function tickText(value, log) {
  const power = Math.round(Math.log10(Math.abs(value)))
  if (log && Math.abs(value / 10 ** power - 1) < 1e-9) {
    return `10${power < 0 ? "⁻" : ""}${[...`${Math.abs(power)}`].map((digit) => SUPERSCRIPTS[digit]).join("")}`
  }
  const plain = value === 0 || (power > -5 && power < 6)
  return (plain ? `${Number(value.toPrecision(10))}` : Number(value.toPrecision(10)).toExponential()).replaceAll("-", "−")
}

/** About `count` round values from `low` to `high`. */
function roundValues(low, high, log, count) {
  if (log && high > 30 * low) {
    const stride = Math.ceil(Math.log10(high / low) / count)
    const powers = roundValues(Math.log10(low) / stride, Math.log10(high) / stride, false, Infinity)
    return powers.map((power) => 10 ** (power * stride))
  }
  const rough = Math.abs(high - low) / count
  const unit = 10 ** Math.floor(Math.log10(rough))
  const step = count === Infinity ? 1 : unit * ([1, 2, 5].find((lead) => lead * unit >= rough) ?? 10)
  const first = Math.ceil(Math.min(low, high) / step)
  const length = Math.floor(Math.max(low, high) / step) - first + 1
  return Array.from({length: length > 0 && length < 60 ? length : 0}, (_, i) => (first + i) * step)
}

/** Maps one axis to pixels. */
class Scale {
  constructor([low, high], log, from, to) {
    const warp = log ? Math.log10 : (value) => value
    this.ends = [low, high]
    this.log = log
    this.at = (value) => from + ((to - from) * (warp(value) - warp(low))) / (warp(high) - warp(low))
    this.invert = (place) => low + ((high - low) * (place - from)) / (to - from)
  }
}

/** The part of the segment from p to q that lies in the box, or null. A diverging path is too long for SVG. */
function clipped(p, q, [left, top, right, bottom]) {
  const inside = ([x, y]) => x >= left && x <= right && y >= top && y <= bottom
  if (inside(p) && inside(q)) return [p, q]
  if (inside(q)) return clipped(q, p, [left, top, right, bottom])?.reverse() ?? null
  let [from, to] = [0, 1]
  for (const [start, move, low, high] of [[p[0], q[0] - p[0], left, right], [p[1], q[1] - p[1], top, bottom]]) {
    if (move === 0 && (start < low || start > high)) return null
    if (move === 0) continue
    const [a, b] = [(low - start) / move, (high - start) / move]
    from = Math.max(from, Math.min(a, b))
    to = Math.min(to, Math.max(a, b))
  }
  return from < to ? [from, to].map((share) => [p[0] + share * (q[0] - p[0]), p[1] + share * (q[1] - p[1])]) : null
}

function outline(shape, x, y, r) {
  const corners = (count, radius) =>
    Array.from({length: count}, (_, i) => [(2 * Math.PI * i) / count, radius(i)])
      .map(([angle, reach]) => `${pixel(x + reach * Math.sin(angle))} ${pixel(y - reach * Math.cos(angle))}`)
      .join("L")
  if (shape === "square") return `M${pixel(x - r)} ${pixel(y - r)}h${2 * r}v${2 * r}h${-2 * r}Z`
  if (shape === "triangle") return `M${corners(3, () => 1.3 * r)}Z`
  if (shape === "star") return `M${corners(10, (i) => (i % 2 ? 0.45 * r : 1.1 * r))}Z`
  if (shape === "x") return `M${pixel(x - r)} ${pixel(y - r)}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`
  return `M${pixel(x - r)} ${pixel(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`
}

/** How many of a mark's points have appeared by this time. `now` is null at the end of the race. */
const countAt = (mark, now) => (mark.t && now != null ? mark.t.findLastIndex((t) => t <= now) + 1 : mark.x.length)

/** A chart's frame at one size and zoom, which turns marks into SVG. */
class Frame {
  constructor(chart, width, height, em, zoom) {
    this.chart = chart
    this.em = em
    this.taken = [] // the labels' boxes
    this.shaded = false
    const longest = Math.max(2, ...roundValues(chart.y.range[0], chart.y.range[1], chart.y.log, 5).map((value) => tickText(value, chart.y.log).length))
    const named = chart.x.ticks.some(([, text]) => text.length > 4)
    const [left, below] = [em * (2.2 + 0.55 * longest), em * (named ? 7.5 : 3)]
    let [w, h] = [Math.max(20, width - left - 10), Math.max(20, height - below - 6)]
    let halves = [chart.x, chart.y].map(({range}) => (range[1] - range[0]) / 2)
    const centres = [chart.x, chart.y].map(({range}) => (range[1] + range[0]) / 2)
    if (chart.equal) {
      const scale = Math.min(w / halves[0], h / halves[1])
      const most = (i) => (chart.limits ? (chart.limits[i][1] - chart.limits[i][0]) / 2 : Infinity)
      halves = [Math.min(w / scale, Math.max(halves[0], most(0))), Math.min(h / scale, Math.max(halves[1], most(1)))]
      ;[w, h] = [halves[0] * scale, halves[1] * scale]
    }
    const ends = (i, side) => {
      const centre = centres[i] + zoom.shift[i] * halves[i]
      return side.log ? side.range : [centre - halves[i] / zoom.factor, centre + halves[i] / zoom.factor]
    }
    this.left = left + (width - left - 10 - w) / 2
    this.top = 6 + (height - below - 6 - h) / 2
    this.width = w
    this.height = h
    this.x = new Scale(ends(0, chart.x), chart.x.log, 0, w)
    this.y = new Scale(ends(1, chart.y), chart.y.log, h, 0)
    /** @type {[number, number, number, number]} */
    this.around = [-30, -30, w + 30, h + 30]
  }

  /** A mark's points in pixels, with null for a gap. */
  places(mark, count) {
    return mark.x.slice(0, count).map((x, i) => {
      const place = x === null || mark.y[i] === null ? null : [this.x.at(x), this.y.at(mark.y[i])]
      return place?.every(Number.isFinite) ? place : null
    })
  }

  stroke(mark) {
    const dashes = CHART_DASHES[mark.dash ?? "solid"]
    return `stroke:${paint(mark.colour)};stroke-width:${mark.width ?? 2};stroke-dasharray:${dashes};opacity:${mark.alpha ?? 1}`
  }

  dots(mark, places) {
    const shown = places.filter((place) => place && clipped(place, place, this.around))
    const path = shown.map(([x, y]) => outline(mark.shape, x, y, (mark.size ?? 8) / 2)).join("")
    const style = mark.hollow || mark.shape === "x" ? this.stroke(mark) : `fill:${paint(mark.colour)};opacity:${mark.alpha ?? 1}`
    return `<path d="${path}" style="${style}"/>`
  }

  line(mark, places) {
    let path = ""
    let pen = null
    places.forEach((place, i) => {
      const part = place && places[i - 1] && clipped(places[i - 1], place, this.around)
      if (!part) return
      path += `${part[0] === pen ? "" : `M${part[0].map(pixel)}`}L${part[1].map(pixel)}`
      pen = part[1]
    })
    const dotted = mark.dots ? this.dots({colour: mark.colour, size: 7}, places.slice(0, mark.dots)) : ""
    const head = mark.head ? this.dots({colour: mark.colour, size: 2 * mark.head}, places.slice(-1)) : ""
    return `<path d="${path}" style="${this.stroke(mark)}"/>${dotted}${head}`
  }

  area(mark, places) {
    const tame = (value) => pixel(Math.max(-1e5, Math.min(1e5, value)))
    const path = places.map((place, i) => (place ? `${places[i - 1] ? "L" : "M"}${place.map(tame)}` : "Z")).join("")
    const edge = mark.edge ? `stroke:${paint(mark.edge)};stroke-width:${mark.width ?? 1};stroke-opacity:0.75` : ""
    return `<path d="${path}Z" style="fill:${paint(mark.colour)};fill-opacity:${mark.alpha ?? 1};${edge}"/>`
  }

  rule(mark, places) {
    const [at, i] = [places.at(-1), places.length - 1]
    const stretch = (scale) => (scale.log ? 1 : scale.at(1) - scale.at(0))
    const [dx, dy] = [mark.dx[i] * stretch(this.x), mark.dy[i] * stretch(this.y)]
    const size = Math.hypot(dx, dy)
    if (!at || !(size > 0)) return ""
    const [u, v] = [dx / size, dy / size]
    // A line across the chart is drawn from its point nearest the middle, since the given one may be far outside.
    const slide = mark.length ? 0 : (this.width / 2 - at[0]) * u + (this.height / 2 - at[1]) * v
    const reach = mark.length ? Math.min(mark.length, 0.45 * this.width) / 2 : this.width + this.height
    const point = (along, across) => [at[0] + (slide + along) * u - across * v, at[1] + (slide + along) * v + across * u]
    const side = (colour, across) => this.area({colour, alpha: 0.09}, [point(-reach, 0), point(reach, 0), point(reach, across), point(-reach, across)])
    const sides = mark.sides && !this.shaded ? side(mark.sides[0], 9e4) + side(mark.sides[1], -9e4) : ""
    this.shaded ||= Boolean(mark.sides)
    return sides + this.line({...mark, head: 0}, [point(-reach, 0), point(reach, 0)])
  }

  label(mark, places) {
    const [wide, high] = [0.55 * this.em * mark.text.length + 4, 1.1 * this.em]
    const shift = {left: wide / 2, right: -wide / 2}[mark.align] ?? 0
    const isFree = ([x, y]) =>
      Math.abs(x - this.width / 2) < (this.width - wide) / 2 + 1 &&
      Math.abs(y - this.height / 2) < (this.height - high) / 2 &&
      this.taken.every(([a, b, w]) => Math.abs(a - x) > (w + wide) / 2 || Math.abs(b - y) > high)
    const found = places.filter(Boolean).map(([x, y]) => [x + shift, y]).find(isFree)
    if (!found) return ""
    this.taken.push([...found, wide])
    return `<text class="label" x="${pixel(found[0])}" y="${pixel(found[1])}">${escaped(mark.text)}</text>`
  }

  marks(marks, now) {
    const stars = marks.filter((mark) => mark.shape === "star").flatMap((mark) => this.places(mark, mark.x.length))
    this.taken.push(...stars.filter(Boolean).map((place) => [...place, 22]))
    const drawn = marks.map((mark) => {
      const inside = this[mark.kind]?.(mark, this.places(mark, countAt(mark, now))) ?? ""
      return mark.name ? `<g data-mark="${escaped(mark.name)}">${inside}</g>` : inside
    })
    return drawn.join("")
  }

  axes() {
    const {chart, width, height, em} = this
    const ticks = (side, scale, count) => {
      const round = roundValues(scale.ends[0], scale.ends[1], side.log, count).map((value) => [value, tickText(value, side.log)])
      return (side.ticks.length ? side.ticks : round).map(([value, text]) => [pixel(scale.at(value)), escaped(text)])
    }
    const across = ticks(chart.x, this.x, Math.max(6, width / (6 * em))).filter(([x]) => x >= -1 && x <= width + 1)
    const up = ticks(chart.y, this.y, Math.max(5, height / (4 * em))).filter(([y]) => y >= -1 && y <= height + 1)
    const slanted = chart.x.ticks.some(([, text]) => text.length > 4)
    const below = ([x, text]) =>
      slanted ? `<text class="end" transform="translate(${x} ${height + em}) rotate(-45)">${text}</text>` : `<text x="${x}" y="${height + em}">${text}</text>`
    const grid = [...across.map(([x]) => `M${x} 0V${height}`), ...up.map(([y]) => `M0 ${y}H${width}`)].join("")
    const outermost = -em * (1.3 + 0.55 * Math.max(2, ...up.map(([, text]) => text.length)))
    return (
      `<path class="grid" d="${chart.equal ? "" : grid}"/><rect class="box" width="${width}" height="${height}"/>` +
      across.map(below).join("") +
      up.map(([y, text]) => `<text class="end" x="-5" y="${y}">${text}</text>`).join("") +
      `<text class="name" x="${width / 2}" y="${height + em * (slanted ? 6.8 : 2.3)}">${escaped(chart.x.label)}</text>` +
      `<text class="name" transform="translate(${Math.max(outermost, 0.6 * em - this.left)} ${height / 2}) rotate(-90)">${escaped(chart.y.label)}</text>`
    )
  }
}

/** Keeps a chart drawn in an element, at that element's size. Only the moving marks are drawn again as they change. */
class ChartView {
  constructor(element, redrawn = () => {}) {
    this.element = element
    this.redrawn = redrawn
    this.zoom = {factor: 1, shift: [0, 0]}
    this.chart = null
    this.frame = null
    /** @type {(frame: Frame) => string} */
    this.moving = () => ""
    new ResizeObserver(() => this.draw(true)).observe(element)
  }

  /** `moving` makes the SVG of whatever lies on the chart, from its frame. */
  show(chart, moving) {
    const [before, window] = [this.chart, (each) => JSON.stringify([each?.x.range, each?.y.range])]
    if (chart !== before && window(chart) !== window(before)) this.zoom = {factor: 1, shift: [0, 0]}
    this.chart = chart
    this.moving = moving
    this.draw(chart !== before)
  }

  /** Zoom by a factor, or back out with 0, and pan by shares of what is in view. */
  move(factor, right = 0, up = 0) {
    const {zoom} = this
    const shift = [zoom.shift[0] + right / zoom.factor, zoom.shift[1] + up / zoom.factor]
    this.zoom = factor ? {factor: Math.max(0.5, Math.min(64, zoom.factor * factor)), shift} : {factor: 1, shift: [0, 0]}
    this.draw(true)
  }

  draw(whole) {
    const {element, chart} = this
    if (whole || !this.frame) {
      const {clientWidth: width, clientHeight: height} = element
      this.frame = chart && width ? new Frame(chart, width, height, parseFloat(getComputedStyle(element).fontSize), this.zoom) : null
      const {frame} = this
      element.innerHTML = frame
        ? `<svg class="chart" aria-hidden="true"><g transform="translate(${pixel(frame.left)} ${pixel(frame.top)})">${frame.axes()}` +
          `<svg width="${frame.width}" height="${frame.height}">${frame.marks(chart.marks, null)}<g class="moving"></g></svg></g></svg>`
        : ""
    }
    if (this.frame) {
      this.frame.shaded = chart.marks.some((mark) => mark.sides)
      element.querySelector(".moving").innerHTML = this.moving(this.frame)
    }
    this.redrawn()
  }
}

const hasEnded = (racer, now) => Boolean(racer.ending) && (now == null || now >= racer.end)

/** The racers of a picture's frame, and its start. */
function racing(parts, now, singled = "") {
  const begun = parts.racers.some((racer) => racer.marks?.length)
  const picked = parts.racers.some((racer) => racer.pick === singled)
  return (frame) =>
    parts.racers.map((racer) => `<g opacity="${picked && racer.pick !== singled ? 0.15 : 1}">${frame.marks(racer.marks ?? [], now)}</g>`).join("") +
    frame.marks(parts.start.filter((mark) => !(begun && mark.only_before)), now)
}

/** What stands on the picture itself when a run diverges. */
function divergence(racers, now) {
  const lost = racers.filter((racer) => racer.diverged && hasEnded(racer, now))
  if (!lost.length) return ""
  const verb = lost.every((racer) => racer.status === "diverged") ? "diverged" : lost.length > 1 ? "are diverging" : "is diverging"
  return `${racers.length === 1 ? "It" : lost.map((racer) => racer.label).join(" and ")} ${verb}: the steps climb instead of falling.`
}

/** How a racer stands at this time: its ending, or else where its point is. */
function standing(racer, now) {
  const noted = racer.marks?.find((mark) => mark.notes)
  const note = noted?.notes[countAt(noted, now) - 1]
  if (!hasEnded(racer, now)) return note ? `is at ${note}` : ""
  return racer.ending + (note && racer.status === "budget" ? ` It is at ${note}.` : "")
}

const KEY_SHAPES = {line: "M0 7H24", band: "M0 1H24V13H0Z"}

/** One entry of a key, as HTML. */
function keyItem(entry, after = "") {
  const open = entry.hollow || ["line", "x"].includes(entry.shape)
  const stroke = `fill:none;stroke:${paint(entry.colour)};stroke-width:${entry.width ?? 3};stroke-dasharray:${CHART_DASHES[entry.dash ?? "solid"]}`
  const shape = KEY_SHAPES[entry.shape] ?? outline(entry.shape, 12, 7.5, entry.shape === "star" ? 6 : 4)
  const path = `<path d="${shape}" opacity="${entry.alpha ?? 1}" style="${open ? stroke : `fill:${paint(entry.colour)}`}"/>`
  const marks = [["data-pick", entry.pick], ["data-status", entry.status]].filter(([, value]) => value)
  const words = after ? `<b>${escaped(entry.label)}</b> ${escaped(after)}` : escaped(entry.label)
  return `<li${marks.map(([name, value]) => ` ${name}="${escaped(value)}"`).join("")}><svg viewBox="0 0 24 14" aria-hidden="true">${path}</svg>${words}</li>`
}

const reportItems = (racers, now) => racers.map((racer) => keyItem({...racer, shape: "line"}, standing(racer, now))).join("")
