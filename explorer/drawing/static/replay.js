// An exported lesson. Each picture holds its whole race, and playing widens the window through which the curves show.

const STORE = "descent-explorer answers"
const SECONDS = 5

let answers = {}

/** With storage switched off, answers last as long as the page. */
function remember(changes = {}) {
  answers = {...answers, ...changes}
  try {
    answers = {...JSON.parse(localStorage.getItem(STORE)), ...answers}
    localStorage.setItem(STORE, JSON.stringify(answers))
  } catch {}
}

function bringToLife(section) {
  const [form, verdict, play, slider, ending] = ["form", ".verdict", ".play", "[type=range]", ".ending"].map((name) =>
    section.querySelector(name),
  )
  const {key} = section.dataset
  const {truth, within, said} = JSON.parse(section.dataset.question)
  const clips = [...section.querySelectorAll("[id*='-racing'] [clip-path]")].map((part) => part.getAttribute("clip-path"))
  const windows = [...new Set(clips)].map((url) => document.getElementById(url.slice(5, -1)).firstElementChild)
  const widths = windows.map((rect) => rect.width.baseVal.value)
  const isRight = (given) => (Array.isArray(truth) ? truth.includes(given) : Math.abs(given - truth) <= within * Math.abs(truth))
  let timer = null

  function show() {
    const over = slider.value === slider.max
    windows.forEach((rect, i) => rect.setAttribute("width", (widths[i] * slider.value) / slider.max))
    for (const part of section.querySelectorAll("[id*='-final']")) part.style.visibility = over ? "" : "hidden"
    ending.hidden &&= !over
    if (over) timer = clearInterval(timer)
    play.textContent = timer ? "Pause" : "Play"
    if (!form) return
    const given = answers[key]?.[0]
    form.firstChild.disabled = given !== undefined || slider.value > 0 || !ending.hidden
    if (given === undefined) return
    if (over) remember({[key]: [given, isRight(given)]})
    const decided = `${isRight(given) ? "Right" : "Not so"}: the race says ${said}.`
    verdict.textContent = `You said ${given}. ${ending.hidden ? "Now press Play." : decided}`
  }

  form?.addEventListener("submit", (event) => {
    event.preventDefault()
    remember({[key]: [event.submitter?.value || form.querySelector("input").value, null]})
    show()
  })
  play.onclick = () => {
    const from = slider.value === slider.max ? 0 : Number(slider.value)
    const began = performance.now()
    const move = () => show((slider.value = from + (slider.max * (performance.now() - began)) / (1000 * SECONDS)))
    timer = timer ? clearInterval(timer) : setInterval(move, 40)
    move()
  }
  slider.oninput = () => show((timer = clearInterval(timer)))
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
document.querySelectorAll("section[data-key]").forEach(bringToLife)
document.querySelector(".download").onclick = download
