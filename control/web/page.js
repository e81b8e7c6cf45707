// Asks the app for its status ten times a second, and runs the time on between the answers.
// All text is set as text. The age of an answer counts from when it was asked for, so a slow one is never fresh.

/**
 * The part of /status.json that the page uses.
 * @typedef {object} Status
 * @property {string} state
 * @property {{timecode: string | null, word: string}} display
 * @property {string | null} rate
 * @property {string | null} direction
 * @property {number} speed
 * @property {boolean} demo
 * @property {string | null} fault
 * @property {string[]} warnings
 * @property {{armed: boolean}} record
 * @property {{in_use: boolean} | null} backup
 * @property {{number: number, name: string, elapsed: number, remaining: number | null} | null} song
 * @property {{armed: boolean, next: {name: string, timecode: string, seconds: number} | null}} cues
 */

/**
 * How a rate counts: frames in a second of labels, numbers dropped in a minute, and frames in a real second.
 * @typedef {{count: number, dropped: number, fps: number}} Rate
 */

/**
 * The time as frames since midnight at the instant `at`, and its speed in frames a millisecond.
 * @typedef {{frames: number, at: number, speed: number}} Clock
 */

const POLL_MS = 100;
/** An answer that is older than this is not shown. */
const STALE_MS = 700;
/** An answer names only the frame, so the clock closes this share of its error at each. */
const STEERING = 0.1;
/** A clock that is further out than this many frames, and the answer's own doubt, has missed a jump. */
const JUMP_FRAMES = 1.5;
const SOON_SECONDS = 10;
const NO_TIME = "--:--:--:--";

/** @type {{status: Status, askedAt: number, wallAskedAt: number, frames: number} | null} */
let latest = null;
/** @type {Clock | null} */
let clock = null;
/** The frame that was last drawn, which steering must not take back. */
let drawn = Number.NaN;

/**
 * @param {string} name As in `29.97df`.
 * @returns {Rate}
 */
function rateOf(name) {
  const nominal = Number.parseFloat(name);
  const count = Math.round(nominal);
  return { count, dropped: name.endsWith("df") ? count / 15 : 0, fps: nominal === count ? count : count / 1.001 };
}

/**
 * @param {string} label
 * @param {Rate} rate
 * @returns {number}
 */
function framesOf(label, { count, dropped }) {
  const [hours = 0, minutes = 0, seconds = 0, frames = 0] = label.split(/[:;]/).map(Number);
  const allMinutes = hours * 60 + minutes;
  return (allMinutes * 60 + seconds) * count + frames - dropped * (allMinutes - Math.floor(allMinutes / 10));
}

/**
 * @param {number} value
 * @returns {string}
 */
function twoDigits(value) {
  return String(Math.floor(value)).padStart(2, "0");
}

/**
 * @param {number} frames Whole frames since midnight, which may be of another day.
 * @param {Rate} rate
 * @returns {string}
 */
function labelOf(frames, { count, dropped }) {
  const tenMinutes = count * 600 - 9 * dropped;
  const day = 144 * tenMinutes;
  const today = ((frames % day) + day) % day;
  const shortMinutes = Math.floor(Math.max(0, (today % tenMinutes) - dropped) / (count * 60 - dropped));
  const numbered = today + dropped * (9 * Math.floor(today / tenMinutes) + shortMinutes);
  const seconds = Math.floor(numbered / count);
  const clockPart = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(twoDigits).join(":");
  return `${clockPart}${dropped ? ";" : ":"}${twoDigits(numbered % count)}`;
}

/**
 * @param {number} seconds Whole seconds.
 * @returns {string}
 */
function stopwatch(seconds) {
  const size = Math.abs(seconds);
  const minutes = size < 3600 ? Math.floor(size / 60) : `${Math.floor(size / 3600)}:${twoDigits((size / 60) % 60)}`;
  return `${seconds < 0 ? "-" : ""}${minutes}:${twoDigits(size % 60)}`;
}

/**
 * @param {Status} status
 * @param {number} askedAt
 * @param {number} wallAskedAt
 * @returns {void}
 */
function take(status, askedAt, wallAskedAt) {
  const rate = rateOf(status.rate ?? "25");
  const frames = framesOf(status.display.timecode ?? "0", rate);
  const speed = ((status.direction === "reverse" ? -status.speed : status.speed) * rate.fps) / 1000;
  const roundTrip = performance.now() - askedAt;
  const at = askedAt + roundTrip / 2;
  const expected = clock ? clock.frames + (at - clock.at) * clock.speed : Number.NaN;
  const error = frames + 0.5 - expected;
  const follows = speed * (clock?.speed ?? 0) > 0 && Math.abs(error) < JUMP_FRAMES + Math.abs(speed * roundTrip) / 2;
  clock = { frames: follows ? expected + STEERING * error : frames + 0.5, at, speed };
  drawn = follows ? drawn : Number.NaN;
  latest = { status, askedAt, wallAskedAt, frames };
}

/** @returns {Promise<void>} */
async function poll() {
  const [askedAt, wallAskedAt, request] = [performance.now(), Date.now(), new AbortController()];
  const timer = setTimeout(() => request.abort(), 2 * STALE_MS);
  try {
    const answer = await fetch("status.json", { cache: "no-store", signal: request.signal });
    take(await answer.json(), askedAt, wallAskedAt);
  } catch {
    // The last answer grows stale, and the page says so.
  }
  clearTimeout(timer);
  setTimeout(poll, askedAt + POLL_MS - performance.now());
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} id
 * @param {string} text
 * @returns {void}
 */
function show(id, text) {
  if (element(id).textContent !== text) {
    element(id).textContent = text;
  }
}

/**
 * @param {Status | null} status
 * @param {number} passed Seconds of code since the status.
 * @returns {void}
 */
function drawShow(status, passed) {
  const [song, cue] = [status?.song, status?.cues.next];
  element("song").hidden = !song;
  element("cue").hidden = !cue;
  if (song) {
    const left = song.remaining === null ? null : Math.max(0, song.remaining - passed);
    const share = left === null ? 0 : (song.elapsed + passed) / (song.elapsed + passed + left);
    show("song-caption", `SONG ${song.number}`);
    show("song-name", song.name);
    show("elapsed", stopwatch(Math.floor(song.elapsed + passed + 0.001)));
    show("remaining", left === null ? "" : `-${stopwatch(Math.ceil(left - 0.001))}`);
    element("progress").setAttribute("value", Math.max(0, share || 0).toFixed(3));
  }
  if (cue) {
    const wait = Math.max(0, cue.seconds - passed);
    show("cue-caption", status?.cues.armed ? "NEXT CUE" : "NEXT CUE, DISARMED");
    show("cue-name", cue.name);
    show("countdown", stopwatch(Math.ceil(wait - 0.001)));
    show("cue-time", cue.timecode);
    element("cue").classList.toggle("soon", wait <= SOON_SECONDS);
  }
}

/** @returns {void} */
function drawLost() {
  document.body.dataset.look = "lost";
  show("state", "NO CONNECTION");
  show("time", NO_TIME);
  show("lamps", "");
  show("notice", "Biphase is not answering. This page will pick it up again by itself.");
  drawShow(null, 0);
}

/** @returns {void} */
function draw() {
  const now = performance.now();
  // On some phones the steady clock stands still while the screen is off, and the wall's does not.
  if (
    !latest ||
    !clock ||
    document.hidden ||
    Math.max(now - latest.askedAt, Date.now() - latest.wallAskedAt) > STALE_MS
  ) {
    drawLost();
    return;
  }
  const { status, frames } = latest;
  const rate = rateOf(status.rate ?? "25");
  const estimate = Math.floor(clock.frames + (now - clock.at) * clock.speed);
  drawn = (estimate - drawn) * clock.speed < 0 ? drawn : estimate;
  const lamps = [
    status.backup?.in_use && "ON BACKUP",
    status.record.armed && "REC",
    status.rate && `${status.rate.replace("df", " DF")} fps`,
  ];
  const look = status.display.word === "STOPPED" ? "stopped" : status.state;
  document.body.dataset.look = status.demo ? "demo" : look;
  show("state", status.demo ? "DEMO" : status.display.word);
  show("time", status.display.timecode === null ? NO_TIME : labelOf(drawn, rate));
  show("lamps", lamps.filter(Boolean).join("   "));
  show("notice", status.fault ?? status.warnings[0] ?? "");
  drawShow(status, (drawn - frames) / rate.fps);
}

/** @returns {void} */
function animate() {
  draw();
  requestAnimationFrame(animate);
}

// A page that is hidden gets no frames, and its last picture is what shows first when it is back.
document.addEventListener("visibilitychange", draw);
// Browsers keep the screen on only for a page on this computer, and only after a touch.
document.addEventListener("click", () => navigator.wakeLock?.request().catch(() => undefined));
poll();
animate();
