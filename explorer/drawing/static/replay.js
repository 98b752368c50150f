// An exported lesson. Each step holds its race at every stop of its sliders, so it needs no server.
/* global ChartView, divergence, escaped, keyItem, offerHelp, racing, reportItems */

const ANSWERS = "descent-explorer answers"
const REPLAY_SECONDS = 5

let answers = {}

/** With storage switched off, answers last as long as the page. */
function remember(changes = {}) {
  answers = {...answers, ...changes}
  try {
    answers = {...JSON.parse(localStorage.getItem(ANSWERS)), ...answers}
    localStorage.setItem(ANSWERS, JSON.stringify(answers))
  } catch {
    // The answers in memory still serve.
  }
}

/** Draws one view of a race at this time. A plot's marks are all in its chart, and a picture has moving parts. */
function showView(figure, chart, parts, now, over) {
  const view = (figure.view ??= new ChartView(figure.querySelector(".drawn")))
  const timed = parts ? [] : chart.marks.filter((mark) => mark.t || (over && mark.final))
  chart.still ??= parts ? chart : {...chart, marks: chart.marks.filter((mark) => !(mark.t || mark.final))}
  figure.querySelector("h3").textContent = chart.title
  figure.querySelector(".key").innerHTML = [...chart.key, ...(parts?.key ?? [])].map((entry) => keyItem(entry)).join("")
  figure.querySelector(".banner").textContent = parts ? divergence(parts.racers, now) : ""
  figure.querySelector(".remark").textContent = chart.remark
  view.parts = parts
  view.show(chart.still, parts ? racing(parts, now) : (frame) => frame.marks(timed, now))
}

function bringToLife(section) {
  const find = (selector) => section.querySelector(selector)
  const [form, verdict, play, clock, ending, controls] = ["form", ".verdict", ".play", ".clock", ".ending", ".controls"].map(find)
  const sliders = [...section.querySelectorAll(".controls input")]
  const {key} = section.dataset
  const {question, pool, races, texts} = JSON.parse(find("script").textContent)
  const {truth, within, task} = question
  const isRight = (given) => (Array.isArray(truth) ? truth.includes(given) : Math.abs(given - truth) <= within * Math.abs(truth))
  let timer = 0
  let moved = false

  function judge(race, over) {
    const given = answers[key]?.[0]
    if (task) {
      if (race.done && ending.hidden) remember({[key]: [race.tried, true]})
      ending.hidden &&= !race.done
      verdict.innerHTML = !ending.hidden ? '<p><b class="good">Done.</b></p>' : moved ? `<p><b>Not yet.</b> ${question.why[""]}</p>` : ""
      return
    }
    ending.hidden &&= !over
    controls.hidden = ending.hidden
    if (!form) return
    form.firstChild.disabled = given !== undefined || clock.value > 0 || !ending.hidden
    if (given === undefined) return
    if (over) remember({[key]: [given, isRight(given)]})
    const why = isRight(given) ? "" : (question.why[Array.isArray(truth) ? given : given < truth ? "low" : "high"] ?? "")
    const decided = `${isRight(given) ? "Right" : "Not so"}. ${why} The answer is ${escaped(question.said)}.</p>`
    verdict.innerHTML = `<p>You said ${escaped(`${given} ${question.unit}`.trim())}. ${ending.hidden ? "Now press Play.</p>" : decided}`
  }

  function show() {
    const over = clock.value === clock.max
    const race = races[sliders.map((slider) => slider.value).join(" ")]
    const racers = race.racers.map((index) => pool[index])
    const [end, share] = [Math.max(...racers.map((racer) => racer.end)), clock.value / clock.max]
    const now = over ? null : race.log && end > 10 ? (1 + end) ** share - 1 : share * end
    const begun = share > 0 ? racers : racers.map((racer) => ({...racer, marks: [], ending: ""}))
    section.querySelectorAll("figure").forEach((figure, i) => {
      const {chart, frame} = race.views[i]
      const own = (index) => (share > 0 ? pool[index] : {...pool[index], marks: [], ending: ""})
      showView(figure, pool[chart], frame && {...frame, racers: frame.racers.map(own)}, now, over)
    })
    find(".report").innerHTML = share > 0 || racers.length > 1 ? reportItems(begun, now) : "" // a name may hold the answer
    sliders.forEach((slider, i) => {
      slider.previousElementSibling.textContent = slider.ariaValueText = texts[i][slider.value]
    })
    if (over) stop()
    play.textContent = timer ? "Pause" : "Play"
    judge(race, over)
  }

  function stop() {
    clearInterval(timer)
    timer = 0
  }

  form?.addEventListener("submit", (event) => {
    event.preventDefault()
    remember({[key]: [event.submitter?.value || form.querySelector("input").value, null]})
    show()
  })
  play.onclick = () => {
    const from = clock.value === clock.max ? 0 : Number(clock.value)
    const began = performance.now()
    const move = () => {
      clock.value = from + (clock.max * (performance.now() - began)) / (1000 * REPLAY_SECONDS)
      show()
    }
    if (timer) stop()
    else timer = window.setInterval(move, 40)
    move()
  }
  clock.oninput = () => {
    stop()
    show()
  }
  for (const slider of sliders) {
    slider.oninput = () => {
      moved = true
      clock.value = clock.max
      show()
    }
  }
  show()
}

function download() {
  remember()
  const verdicts = {true: "right", false: "wrong", null: "not run"}
  const rows = Object.entries(answers).map(([key, [given, right]]) => [...key.split(/\/(?=\d+$)/), given, verdicts[right]])
  const line = (cells) => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(",")
  const file = new Blob(["\ufefflesson,step,answer,verdict\r\n", ...rows.map((row) => `${line(row)}\r\n`)])
  Object.assign(document.createElement("a"), {href: URL.createObjectURL(file), download: "answers.csv"}).click()
}

remember()
offerHelp(document.body, document.querySelector(".tip"))
document.querySelectorAll("section[data-key]").forEach(bringToLife)
document.querySelector(".download").addEventListener("click", download)
