// The browser's side of `LivePlot` in explorer.py. plotly.js is loaded just before this code.
const FIRST_VIEW = { eye: { x: 1.25, y: 1.25, z: 1.25 }, center: { x: 0, y: 0, z: 0 } }; // plotly's

export default {
  async render({ model, el }) {
    const source = await model.widget_manager.get_model(model.get("source"));
    const plot = el.appendChild(document.createElement("div"));
    let frame = null;
    let camera = null;
    const pressed = new Map(); // what each mouse or finger has gone down on

    // plotly forgets a turn that follows a resize, so the user's view is kept here.
    function keepView(change) {
      if (change["scene.camera"]) camera = change["scene.camera"];
      if (change["scene.camera.eye"]) camera = plot.layout.scene.camera; // a reset button
    }

    function press(event) {
      pressed.set(event.pointerId, event.target);
    }

    // plotly reports a turn only when a mouse is released over its canvas, so we tell it of every
    // other end of a drag.
    function release(event) {
      const target = pressed.get(event.pointerId);
      pressed.delete(event.pointerId);
      if (target?.matches("canvas")) target.dispatchEvent(new MouseEvent("mouseup"));
    }

    // plotly ignores the wheel for half a second after each redraw, so we move the camera here.
    function zoom(scroll) {
      if (!scroll.target.matches("canvas")) return;
      scroll.preventDefault();
      scroll.stopPropagation();
      const pixels = scroll.deltaMode ? 100 * Math.sign(scroll.deltaY) : scroll.deltaY;
      const factor = Math.exp(Math.max(-100, Math.min(100, pixels)) / 800);
      const view = { ...FIRST_VIEW, ...(camera ?? plot.layout.scene.camera) };
      const moved = (axis) => view.center[axis] + factor * (view.eye[axis] - view.center[axis]);
      camera = { ...view, eye: { x: moved("x"), y: moved("y"), z: moved("z") } };
      drawSoon();
    }

    function draw() {
      frame = null;
      // While the user turns the dome, a new figure would put the view back.
      if (pressed.size) return drawSoon();
      const { data, layout } = JSON.parse(source.get("value"));
      const isFirst = !plot.data;
      if (camera) layout.scene.camera = camera;
      window.Plotly.react(plot, data, layout, { displaylogo: false, showSendToCloud: false });
      if (isFirst) plot.on("plotly_relayout", keepView);
    }

    // A slow computer draws only the newest of the figures that have arrived.
    function drawSoon() {
      frame ??= requestAnimationFrame(draw);
    }

    plot.addEventListener("wheel", zoom, { capture: true, passive: false });
    const listening = new AbortController();
    const options = { capture: true, signal: listening.signal };
    plot.addEventListener("pointerdown", press, options);
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, release, options);
    source.on("change:value", drawSoon);
    const resizing = new ResizeObserver(() => {
      if (plot.data && plot.offsetParent) window.Plotly.Plots.resize(plot);
    });
    resizing.observe(el);
    drawSoon();

    return () => {
      source.off("change:value", drawSoon);
      listening.abort();
      resizing.disconnect();
      cancelAnimationFrame(frame);
      window.Plotly.purge(plot);
    };
  },
};
