// The player: which step is shown, and the controls that change it.
/* global html, svg, Diagram, Timeline */
/* exported Replay */
'use strict';

function replayLegend(hasWires) {
  const sample = (drawing, words) =>
      html('span', {}, svg('svg', {viewBox: '-22 -14 44 28', class: 'diagram'}, drawing), words);
  const message = (type, text) =>
      svg('g', {class: `message ${type}`},
          svg('rect', {x: -16, y: -12, width: 32, height: 24, rx: type === 'job' ? 2 : 12}),
          svg('text', {y: 5}, text));
  const link = (kind) =>
      svg('g', {class: `edge ${kind}`}, svg('path', {class: 'line', d: 'M-20,0h40'}));
  return html(
      'p', {class: 'legend'}, sample(message('job', '7'), 'a job for time 7'), !hasWires ? null : [
        sample(message('null-message', '7n'), 'a null'),
        sample(link('input'), 'its receiver waits'),
        sample(link('output'), 'its sender waits'),
        html('span', {}, 'Along a link: on offer, in the buffer (used/size), held.'),
      ]);
}

class Replay {
  constructor(run) {
    this.data = run.replay;
    // A deadlock is one more step, after the last thing that any process did.
    this.last = this.data.steps.length + (this.data.cycle.length > 0 ? 1 : 0);
    this.position = Infinity;
    this.timer = null;
    this.diagram = new Diagram(run.stage);
    this.timeline = new Timeline(this.data, (position) => this.jump(position));
    this.sentence = html('p', {'id': 'sentence', 'aria-live': 'polite'});
    this.element = html(
        'section', {id: 'replay'}, this.sentence, this.diagram.element, this.makeControls(),
        replayLegend(this.data.opening.wires.length > 0),
        this.data.coverage ? html('p', {id: 'coverage'}, this.data.coverage) : null);
    this.go(0);
  }

  makeControls() {
    const button = (id, words, key, click) =>
        html('button', {id, click, title: `Key: ${key}`}, words);
    this.playButton = button('play', 'Play', 'space', () => this.toggle());
    this.counter = html('output', {'aria-live': 'off'});
    this.slider = html('input', {
      'type': 'range',
      'max': this.last,
      'aria-label': 'Step',
      'input': () => this.jump(Number(this.slider.value)),
    });
    this.speed = html(
        'select', {'aria-label': 'Steps a second'},
        [1, 3, 10, 50].map((rate) => html('option', {value: rate}, `${rate} a second`)));
    return html(
        'div', {class: 'controls'}, button('start', 'Start', 'Home', () => this.jump(0)),
        button('back', 'Back', 'left arrow', () => this.jump(this.position - 1)), this.playButton,
        button('step', 'Step', 'right arrow', () => this.jump(this.position + 1)),
        button(
            'end', this.data.cycle.length > 0 ? 'Deadlock' : 'End', 'End',
            () => this.jump(this.last)),
        this.slider, this.counter, this.speed);
  }

  /** Returns whether the key was one of the player's. */
  press(key) {
    const targets =
        {ArrowLeft: this.position - 1, ArrowRight: this.position + 1, Home: 0, End: this.last};
    if (key === ' ') this.toggle();
    if (key in targets) this.jump(targets[key]);
    return key === ' ' || key in targets;
  }

  toggle() {
    if (this.timer !== null) return this.stop();
    if (this.position === this.last) this.go(0);
    this.playButton.textContent = 'Pause';
    this.sentence.setAttribute('aria-live', 'off');
    const tick = () => {
      this.timer = setTimeout(tick, 1000 / this.speed.value);
      this.go(this.position + 1);
      if (this.position === this.last) this.stop();
    };
    tick();
  }

  stop() {
    clearTimeout(this.timer);
    this.timer = null;
    this.playButton.textContent = 'Play';
    this.sentence.setAttribute('aria-live', 'polite');
  }

  jump(position) {
    this.stop();
    this.go(position);
  }

  apply(step) {
    for (const wire of step.wires || []) this.scene.wires.set(wire.id, wire);
    for (const process of step.processes || []) this.scene.processes.set(process.id, process);
  }

  go(wanted) {
    const {opening, steps, cycle, first} = this.data;
    const position = Math.max(0, Math.min(wanted, this.last));
    const isNext = position === this.position + 1;
    if (position < this.position) {
      this.scene = {wires: new Map(), processes: new Map()};
      this.position = 0;
      this.apply(opening);
    }
    for (const step of steps.slice(this.position, position)) this.apply(step);
    this.position = position;

    const isDeadlock = position > steps.length;
    const isLater = isDeadlock && this.data.is_cut_short;
    const step = steps[position - 1] || {};
    const names = [...cycle, ...cycle.slice(0, 1)].map((wait) => wait.name);
    this.sentence.textContent = isDeadlock ?
        `${isLater ? 'Later, deadlock' : 'Deadlock'}: ${names[0]} waits for ${
            names.slice(1).join(', which waits for ')}.` :
        step.say || 'Press Play or Step, or use the arrow keys and the space bar.';
    this.sentence.classList.toggle('deadlocked', isDeadlock);
    const nothingKnown = {wires: new Map(), processes: new Map()};
    this.diagram.show(
        isLater ? nothingKnown : this.scene, step, isDeadlock ? cycle : [],
        isNext && this.speed.value <= 3);
    this.timeline.show(position);
    this.slider.value = position;
    this.counter.textContent = `step ${first + position} of ${first + this.last}`;
  }
}
