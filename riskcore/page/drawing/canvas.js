// The drawing. Its points are [x, y] in the study's metres, with y upwards. Python is told only of
// a finished gesture, so nothing here waits for it.

const SNAP_M = 0.5;
const KEY_STEP_M = 1;
const CURSOR_STEP_PX = 10;
const DRAG_FROM_PX = 4; // A shorter movement is a click.
const KEY_PAUSE_MS = 300; // A run of arrow keys is saved as one move.
const LINE_PX = 13; // Labels nearer each other than a line of text are joined.
const EMPTY_VIEW = [[-80, -25], [80, 125]];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const snapped = (point) => point.map((metres) => Math.round(metres / SNAP_M) * SNAP_M);
const plus = ([x, y], [dx, dy]) => [x + dx, y + dy];
const minus = ([x, y], [dx, dy]) => [x - dx, y - dy];
const apart = (one, other) => Math.hypot(...minus(one, other));
const corners = ([[x0, y0], [x1, y1]]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
const metres = (value) => `${value.toLocaleString("sv", { maximumFractionDigits: 1 })} m`;

export default {
  template: `
  <div class="canvas" @dragover.prevent @drop.prevent="upload($event.dataTransfer.files[0])">
    <p class="prompt" :class="{ active: tool }" role="status">
      <span>{{ prompt }}</span>
      <button v-if="tool && !tool.points" @click="finish">{{ words.done }}</button>
      <button v-if="tool" @click="$emit('cancelled')">{{ words.cancel }}</button>
    </p>
    <div class="sheet" ref="sheet">
      <svg ref="svg" tabindex="0" role="application" :aria-label="words.name" :class="{ drawing: tool }"
        @pointerdown="press($event)" @pointermove="drag" @pointerup="release" @pointercancel="grip = held = null"
        @wheel.prevent="zoom(Math.exp(-$event.deltaY / 500), pointed($event))" @keydown="key">
        <image v-if="scene.picture" :href="scene.picture.url" v-bind="pictureBox" preserveAspectRatio="none" />
        <g v-if="scene.ready" :transform="ground" class="layers">
          <path v-for="layer in layers" :d="layer.d" :class="[layer.kind, { stale: held || layer.stale }]" :style="layer.style" />
        </g>
        <line v-if="scene.ready && !scene.onMap" class="edge" x1="0" :x2="size[0]" :y1="px([0, 0])[1]" :y2="px([0, 0])[1]" />
        <text v-if="scene.ready && !scene.onMap && !marks" x="8" :y="px([0, 0])[1] - 4">{{ words.edge }}</text>
        <g v-for="shape in shapes" :key="shape.id" :class="['shape', shape.kind, { outdoor: shape.outdoor, chosen: shape.id === chosen }]">
          <path :d="outline(shape.kind, shape.points)" tabindex="0" role="button" :aria-label="shape.name"
            @pointerdown="press($event, shape)" @keydown="nudge($event, shape)" @focus="chosen = shape.id" @blur="pause?.end()" />
          <text v-bind="at(shape.middle)" class="name">{{ shape.name }}</text>
          <circle v-for="(point, index) in shape.id === chosen ? shape.handles : []" r="5" class="handle"
            :cx="px(point)[0]" :cy="px(point)[1]" tabindex="0" role="button" :aria-label="words.corner + ' ' + (index + 1)"
            @pointerdown="press($event, shape, index)" @keydown="nudge($event, shape, index)" @blur="pause?.end()" />
        </g>
        <g v-if="scene.ready" :class="{ stale: held || staleMarks }">
          <text v-for="label in labels" :x="label.x" :y="label.y" dy="-3" :text-anchor="signed < 0 ? 'end' : 'start'">{{ label.text }}</text>
        </g>
        <g v-if="tool" class="sketch">
          <path v-if="sketch.length > 1" :d="outline(tool.outline, sketch)" />
          <circle v-for="point in placed" r="3" :cx="px(point)[0]" :cy="px(point)[1]" />
          <path v-if="cursor" :d="'M' + px(cursor) + 'm-12 0h24m-12 -12v24'" />
        </g>
        <g v-if="scene.scaled" :transform="'translate(14 ' + (size[1] - 14) + ')'">
          <path :d="'M0 -5v5h' + bar * scale + 'v-5'" class="bar" />
          <text x="4" y="-7">{{ metres(bar) }}</text>
        </g>
      </svg>
      <div class="zoom">
        <button @click="zoom(1.4)" :aria-label="words.zoom_in" :title="words.zoom_in">+</button>
        <button @click="zoom(1 / 1.4)" :aria-label="words.zoom_out" :title="words.zoom_out">−</button>
        <button @click="fit">{{ words.fit }}</button>
      </div>
    </div>
    <p class="legend">
      <span v-if="measures">{{ measures }}</span>
      <span v-else-if="staleContours && !staleMarks">{{ words.waiting }}</span>
      <span v-else v-for="layer in legend"><svg aria-hidden="true" class="layers"><path d="M0 6h18" :class="layer.kind" /></svg>{{ layer.legend }}</span>
    </p>
    <input ref="file" type="file" accept=".png,.jpg,.jpeg,.pdf,.heic" hidden @change="upload($event.target.files[0])" />
  </div>`,
  props: ["scene", "turn", "tool", "advice", "marks", "contours", "staleMarks", "staleContours", "words", "largest"],
  emits: ["drawn", "moved", "picked", "removed", "cancelled", "uploaded"],
  data: () => ({
    size: [1, 1], // Of the sheet, in pixels.
    centre: [0, 0],
    scale: 1, // Pixels per metre.
    untouched: true, // The view follows the contents until the user has chosen one.
    proportions: 1, // The picture's height over its width.
    chosen: null,
    grip: null, // What the pointer holds, from press to release.
    held: null, // A shape's points while it is moved, until Python has answered.
    placed: [],
    cursor: null,
    pause: null, // The wait for another arrow key.
    uploading: false,
  }),
  computed: {
    // Pixels per metre, negative where the view is turned half round to keep the picture upright.
    signed() {
      return Math.cos((this.scene.picture?.turn * Math.PI) / 180) < 0 ? -this.scale : this.scale;
    },
    prompt() {
      if (this.uploading) return this.words.uploading;
      const prompts = this.tool?.prompts;
      return prompts ? prompts[Math.min(this.placed.length, prompts.length - 1)] : this.advice;
    },
    shapes() {
      return this.scene.shapes.map((shape) => {
        const id = shape.at.join();
        const points = this.held?.id === id ? this.held.points : shape.points;
        const handles = { block: () => corners(points), place: () => [] }[shape.kind]?.() ?? points;
        const middle = points.reduce(plus, [0, 0]).map((sum) => sum / points.length);
        return { ...shape, id, points, handles, middle: shape.kind === "route" ? points[0] : middle };
      });
    },
    sketch() {
      const points = this.cursor ? [...this.placed, this.cursor] : this.placed;
      return this.tool.outline === "edge" ? points.slice(0, 2) : points;
    },
    // A browser draws in single precision, which is too coarse for a map's coordinates.
    origin() {
      return this.marks?.frame[0] ?? [0, 0];
    },
    ground() {
      return `translate(${this.px(this.origin)}) scale(${this.signed} ${-this.signed})`;
    },
    layers() {
      const marked = (layers, stale) => (layers ?? []).map((layer) => ({ ...layer, stale }));
      const all = [...marked(this.contours, this.staleContours), ...marked(this.marks?.layers, this.staleMarks)];
      const path = (line) => "M" + line.map((point) => minus(point, this.origin)).join("L");
      return all.map((layer) => ({
        ...layer,
        d: layer.lines.map(path).join(""),
        style: layer.width && { strokeWidth: layer.width, vectorEffect: "none" },
      }));
    },
    labels() {
      const rows = [];
      for (const { point, text } of this.marks?.labels ?? []) {
        const [x, y] = this.px(point);
        const shared = rows.find((row) => Math.abs(row.y - y) < LINE_PX && Math.abs(row.x - x) < 8 * LINE_PX);
        if (shared) shared.text += ` · ${text}`;
        else rows.push({ x, y, text });
      }
      return rows;
    },
    legend() {
      const named = this.scene.ready ? this.layers.filter((layer) => layer.legend) : [];
      return [...new Map(named.map((layer) => [layer.legend, layer])).values()];
    },
    measures() {
      const isDrawn = this.tool?.outline === "block" && this.sketch.length === 2;
      const moved = this.shapes.find((shape) => shape.id === this.held?.id && shape.kind === "block");
      const points = isDrawn ? this.sketch : moved?.points;
      if (!points) return "";
      const [length, depth] = minus(...points).map(Math.abs);
      const near = Math.min(points[0][1], points[1][1]);
      return `${this.words.distance} ${metres(near)} · ${metres(length)} × ${metres(depth)}`;
    },
    pictureBox() {
      const width = this.scene.picture.width * this.scale;
      const height = width * this.proportions;
      const turn = (this.signed < 0 ? 180 : 0) - this.scene.picture.turn;
      const transform = `translate(${this.px(this.scene.picture.middle)}) rotate(${turn})`;
      return { x: -width / 2, y: -height / 2, width, height, transform };
    },
    bar() {
      const most = 120 / this.scale;
      const power = 10 ** Math.floor(Math.log10(most));
      return power * [5, 2, 1].find((step) => step * power <= most);
    },
    layout() {
      return JSON.stringify([this.scene.picture, this.scene.onMap]);
    },
  },
  watch: {
    layout: {
      immediate: true,
      handler() {
        this.untouched = true;
        if (!this.scene.picture) return this.$nextTick(this.fit);
        const image = new Image();
        image.onload = () => {
          this.proportions = image.naturalHeight / image.naturalWidth;
          this.fit();
        };
        image.src = this.scene.picture.url;
      },
    },
    marks() {
      if (this.untouched) this.fit();
    },
    turn() {
      if (!this.grip && !this.pause) this.held = null;
    },
    tool(now, before) {
      if (JSON.stringify(now) === JSON.stringify(before)) return;
      this.placed = [];
      this.cursor = null;
      // A menu gives the focus back to its button as it closes.
      if (now) setTimeout(() => this.$refs.svg.focus(), 50);
    },
  },
  mounted() {
    new ResizeObserver(([{ contentRect }]) => {
      this.size = [contentRect.width, contentRect.height];
      if (this.untouched) this.fit();
    }).observe(this.$refs.sheet);
  },
  methods: {
    metres,
    px([x, y]) {
      const [width, height] = this.size;
      return [width / 2 + (x - this.centre[0]) * this.signed, height / 2 - (y - this.centre[1]) * this.signed];
    },
    at(point) {
      const [x, y] = this.px(point);
      return { x, y };
    },
    pointed(event) {
      const box = this.$refs.svg.getBoundingClientRect();
      const right = event.clientX - box.left - this.size[0] / 2;
      const up = this.size[1] / 2 - (event.clientY - box.top);
      return plus(this.centre, [right / this.signed, up / this.signed]);
    },
    outline(kind, points) {
      if (kind === "place") return `M${this.px(points[0])}m0 -9l8 14h-16z`;
      const isClosed = kind === "block" || kind === "polygon";
      const line = kind === "block" ? corners(points) : points;
      return "M" + line.map(this.px).join("L") + (isClosed ? "z" : "");
    },
    fit() {
      const { picture, shapes, ready, onMap } = this.scene;
      let points = shapes.flatMap((shape) => shape.points);
      if (picture) {
        const [x, y] = [picture.width / 2, (picture.width * this.proportions) / 2];
        const [cos, sin] = [Math.cos, Math.sin].map((f) => Math.abs(f((picture.turn * Math.PI) / 180)));
        const half = [x * cos + y * sin, x * sin + y * cos];
        points.push(plus(picture.middle, half), minus(picture.middle, half));
      } else if (ready) {
        const fits = this.marks && this.marks.onMap === onMap;
        points.push(...(onMap ? [] : shapes.length ? [[0, -15]] : EMPTY_VIEW), ...(fits ? this.marks.frame : []));
      }
      if (!points.length) points = EMPTY_VIEW;
      const ends = (pick) => [0, 1].map((axis) => pick(...points.map((point) => point[axis])));
      const [width, height] = minus(ends(Math.max), ends(Math.min));
      this.centre = plus(ends(Math.min), [width / 2, height / 2]);
      this.scale = 0.94 * Math.min(this.size[0] / Math.max(width, 20), this.size[1] / Math.max(height, 20));
    },
    zoom(factor, about = this.centre) {
      this.untouched = false;
      this.scale *= factor;
      this.centre = plus(about, minus(this.centre, about).map((part) => part / factor));
    },
    select(at) {
      this.chosen = at.join();
    },

    // The pointer moves a shape or a corner, draws a block, or else pans.
    press(event, shape, corner) {
      if (event.button || this.grip) return;
      this.untouched = false;
      this.$refs.svg.setPointerCapture(event.pointerId);
      const from = this.pointed(event);
      this.grip = { from, shape: this.tool ? null : shape, corner, reloads: this.scene.reloads };
      if (this.grip.shape) this.chosen = shape.id;
    },
    drag(event) {
      const point = this.pointed(event);
      const { grip, tool } = this;
      if (tool) this.cursor = tool.snaps ? snapped(point) : point;
      if (!grip) return;
      const step = minus(point, grip.from);
      grip.moved ||= Math.hypot(...step) * this.scale > DRAG_FROM_PX;
      if (!grip.moved) return;
      if (grip.shape) this.hold(grip.shape, grip.corner, snapped(step));
      else if (tool?.outline === "block") this.placed = [snapped(grip.from)];
      else this.centre = minus(this.centre, step);
    },
    release(event) {
      const { grip, tool } = this;
      this.grip = null;
      if (tool && grip && (!grip.moved || tool.outline === "block")) this.place(this.pointed(event));
      if (!grip?.shape) return;
      if (grip.moved) this.send(grip.shape, grip.reloads);
      this.$emit("picked", { at: grip.shape.at });
    },
    hold(shape, corner, step) {
      let points = shape.points.map((point, index) =>
        corner === undefined || index === corner ? plus(point, step) : point);
      if (shape.kind === "block" && corner !== undefined) {
        // Each corner has its x from one of the block's two points, and its y from one.
        const [ownsX, ownsY] = [[0, 0], [1, 0], [1, 1], [0, 1]][corner];
        points = shape.points.map((point, index) =>
          plus(point, [index === ownsX ? step[0] : 0, index === ownsY ? step[1] : 0]));
      }
      this.held = { id: shape.id, points };
    },
    send(shape, reloads) {
      this.$emit("moved", { at: shape.at, points: this.held.points, reloads });
    },
    place(pointed) {
      const point = this.tool.snaps ? snapped(pointed) : pointed;
      const isAgain = (other) => other && apart(point, other) * this.scale <= DRAG_FROM_PX;
      const closes = this.tool.outline === "polygon" && isAgain(this.placed[0]);
      if (isAgain(this.placed.at(-1)) || closes) return this.tool.points || this.finish();
      this.placed.push(point);
      if (this.placed.length === this.tool.points) this.$emit("drawn", this.placed.splice(0));
    },
    finish() {
      const least = this.tool.outline === "polygon" ? 3 : 2;
      if (this.placed.length >= least) this.$emit("drawn", this.placed.splice(0));
    },

    // The keys do the same. With a tool they move a cursor, and Enter is a click.
    key(event) {
      const arrow = ARROWS[event.key];
      const reach = (event.shiftKey ? 1 : CURSOR_STEP_PX) / this.signed;
      const step = arrow?.map((part) => part * reach);
      if (arrow && this.tool) this.cursor = plus(this.cursor ?? this.centre, step);
      else if (arrow) this.centre = plus(this.centre, step);
      else if (event.key === "Enter" && this.tool) this.place((this.cursor ??= this.centre));
      else if (event.key === "Backspace" && this.tool) this.placed.pop();
      else if (event.key === "Escape") this.$emit("cancelled");
      else if (event.key === "+" || event.key === "-") this.zoom(event.key === "+" ? 1.4 : 1 / 1.4);
      else return;
      this.untouched = false;
      event.preventDefault();
    },
    nudge(event, shape, corner) {
      const arrow = ARROWS[event.key];
      const { reloads } = this.scene;
      if (this.tool) return;
      if (arrow) {
        const step = Math.sign(this.signed) * KEY_STEP_M * (event.shiftKey ? 5 : 1);
        this.hold(shape, corner, arrow.map((part) => part * step));
        const end = () => {
          clearTimeout(this.pause.timer);
          this.pause = null;
          this.send(shape, reloads);
        };
        clearTimeout(this.pause?.timer);
        this.pause = { end, timer: setTimeout(end, KEY_PAUSE_MS) };
      } else if (event.key === "Enter") this.$emit("picked", { at: shape.at });
      else if (event.key === "Delete" && shape.at[0] !== "sources") this.$emit("removed", { at: shape.at, reloads });
      else return;
      this.untouched = false;
      event.preventDefault();
      event.stopPropagation();
    },

    choosePicture() {
      this.$refs.file.click();
    },
    async upload(file) {
      if (!file) return;
      this.uploading = true;
      let answer = { fault: "is over the limit of an upload" };
      try {
        if (file.size <= this.largest) answer = await (await fetch("picture", { method: "POST", body: file })).json();
      } catch {
        answer = { fault: "is no whole image" };
      }
      this.uploading = false;
      this.$refs.file.value = "";
      this.$emit("uploaded", answer);
    },
  },
};
