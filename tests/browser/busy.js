// Gives a dashboard's page `atRest()`, which says whether all that was set going has ended.
// Streamlit's own mark says "not running" also between a click and the run that it asks for, so
// this watches the socket too. The numbers are those of the fields in Streamlit's protobufs.
(() => {
  const RERUN = 11, BY_TIMER = 6, NEW_SESSION = 4, FINISHED = 6, CUT_SHORT = 2;
  // Streamlit holds back typed values and new elements with timers shorter than this.
  const LONGEST_DEBOUNCE_MS = 400;
  const timers = new Set();
  let run = "none";

  function fieldsOf(data) {
    const bytes = data instanceof Uint8Array ? data : new Uint8Array(data), fields = new Map();
    let at = 0;
    const varint = () => {
      let value = 0;
      for (let unit = 1; ; unit *= 128) {
        const byte = bytes[at++] ?? 0;
        value += (byte & 127) * unit;
        if (byte < 128) return value;
      }
    };
    while (at < bytes.length) {
      const tag = varint(), value = varint();
      const isNested = (tag & 7) === 2;
      fields.set(tag >> 3, isNested ? bytes.subarray(at, at + value) : value);
      if (isNested) at += value;
    }
    return fields;
  }

  // `repeatLastTick()` stands for a progress bar's request that crossed the server's last answer.
  window.WebSocket = class extends WebSocket {
    constructor(...given) {
      super(...given);
      this.addEventListener("message", ({ data }) => {
        const fields = fieldsOf(data);
        if (fields.has(NEW_SESSION)) run = "started";
        const ended = fields.has(FINISHED) && fields.get(FINISHED) !== CUT_SHORT;
        if (ended && run === "started") run = "none";
      });
    }
    send(data) {
      // A fragment's timer may ask for a run that never comes, since the fragment has gone.
      const rerun = fieldsOf(data).get(RERUN);
      if (rerun && !fieldsOf(rerun).get(BY_TIMER)) run = "asked";
      else if (rerun) window.repeatLastTick = super.send.bind(this, data.slice());
      super.send(data);
    }
  };

  const { setTimeout: set, clearTimeout: clear } = window;
  window.setTimeout = (task, ms = 0, ...more) => {
    const id = set(() => { timers.delete(id); task(...more); }, ms);
    if (ms <= LONGEST_DEBOUNCE_MS) timers.add(id);
    return id;
  };
  window.clearTimeout = (id) => { timers.delete(id); clear(id); };

  const { fetch } = window;
  let fetching = 0;
  window.fetch = async (...given) => {
    fetching++;
    try {
      const reply = await fetch(...given);
      await reply.clone().blob();
      return reply;
    } finally {
      fetching--;
    }
  };
  window.isWaiting = () => timers.size + fetching > 0;

  // Asked once a frame. React may take one frame to draw and the next to run its effects.
  let quietFrames = 0;
  addEventListener("scroll", () => { quietFrames = 0; }, true);
  window.atRest = () => {
    const moving = document.getAnimations().some(
      (each) => each.playState === "running" && each.effect.getTiming().iterations < Infinity,
    );
    const loading = document.querySelector("[data-testid=stSkeleton]");
    const waiting = loading || [window, ...Array.from(frames)].some((each) => each.isWaiting?.());
    const idle = document.querySelector("[data-testid=stApp][data-test-script-state=notRunning]");
    quietFrames = idle && run === "none" && !waiting && !moving ? quietFrames + 1 : 0;
    if (quietFrames < 3) return false;
    quietFrames = 0;
    return true;
  };
})();
