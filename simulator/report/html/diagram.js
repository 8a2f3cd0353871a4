// The network, with the messages on its links and the state of its processes.
/* global html, svg */
/* exported Diagram */
'use strict';

const stateWords = {
  running: 'ready',
  paused: 'paused',
  undoing: 'rolling back',
  finished: 'finished'
};

/** Squeezes a text that would not fit. */
function setFitted(element, text, room, letterWidth) {
  const most = Math.floor(room / letterWidth * 1.25);
  const letters = [...text];
  element.textContent = letters.length > most ? `${letters.slice(0, most - 1).join('')}…` : text;
  if (letters.length * letterWidth > room) {
    element.setAttribute('textLength', room);
  } else {
    element.removeAttribute('textLength');
  }
}

function arrowhead(path) {
  const length = path.getTotalLength();
  const [back, tip] = [length - 6, length].map((at) => path.getPointAtLength(at));
  const degrees = Math.atan2(tip.y - back.y, tip.x - back.x) * 180 / Math.PI;
  return svg('path', {
    class: 'arrow',
    d: 'M0,0l-10,-4.5v9z',
    transform: `translate(${tip.x},${tip.y}) rotate(${degrees})`,
  });
}

class Diagram {
  constructor(data) {
    this.data = data;
    this.edges = data.edges.map((path) => this.makeEdge(path));
    this.vertices = data.vertices.map((vertex) => this.makeVertex(vertex));
    this.messages = new Map();
    this.messageLayer = svg('g');
    const picture =
        svg('svg', {
          'class': data.dense ? 'diagram dense' : 'diagram',
          'viewBox': `0 0 ${data.width} ${data.height}`,
          'role': 'img',
          'aria-label': 'The network',
        },
            this.edges.map((edge) => edge.group), this.vertices.map((vertex) => vertex.group),
            this.messageLayer);
    picture.style.minWidth = `${data.width * 0.6}px`;
    picture.style.maxWidth = `${data.width * 1.5}px`;
    this.element = html(
        'figure', {}, html('div', {class: 'scrolls', tabindex: 0}, picture),
        data.caption ? html('figcaption', {}, data.caption) : null);
  }

  makeEdge(curve) {
    const path = svg('path', {class: 'line', d: curve});
    const length = path.getTotalLength();
    const [before, middle, after] =
        [0.45, 0.5, 0.55].map((at) => path.getPointAtLength(length * at));
    // The label goes to the left of the direction of travel, clear of the messages.
    const angle = Math.atan2(after.y - before.y, after.x - before.x);
    const side = {x: Math.sin(angle), y: -Math.cos(angle)};
    const label =
        svg('text', {class: 'clock', x: middle.x + side.x * 30, y: middle.y + side.y * 27 + 5});
    if (Math.abs(side.x) > 0.45) label.style.textAnchor = side.x > 0 ? 'start' : 'end';
    const group = svg('g', {class: 'edge'}, path, arrowhead(path), label);
    return {group, path, length, label, side};
  }

  makeVertex(vertex) {
    const [x, y, width, height] = vertex.box;
    const [left, top] = [-width / 2, -height / 2];
    const text = (name, at) => svg('text', {class: name, y: at, lengthAdjust: 'spacingAndGlyphs'});
    const name = text('name', -3);
    const state = text('state', this.data.dense ? 13 : 17);
    setFitted(name, vertex.label, width - 10, this.data.dense ? 7.5 : 9.5);
    const rx = vertex.role === 'relay' ? height / 3 : vertex.role === 'station' ? 3 : 11;
    const stub = (fromX, fromY) =>
        svg('path', {class: 'stub', d: `M${fromX},${fromY}l11,11m-6,0h6v-6`});
    const group =
        svg('g', {transform: `translate(${x},${y})`}, svg('title', {}, vertex.label),
            svg('rect', {class: 'box', x: left, y: top, width, height, rx}), name, state,
            vertex.fed ? stub(left - 12, top - 12) : null,
            vertex.drains ? stub(1 - left, 1 - top) : null,
            vertex.processor === null ?
                null :
                svg('text', {class: 'processor', x: -left, y: top - 5}, `P${vertex.processor}`));
    const turn = svg('text', {class: 'turn', x: left, y: top - 7});
    group.append(turn);
    return {group, state, turn, vertex};
  }

  /** `scene` has the wires and processes by number, and `cycle` is the deadlock if it has come. */
  show(scene, step, cycle, animated) {
    const processes = this.soleOwners(scene.processes, 'vertex');
    const wires = this.soleOwners(scene.wires, 'edge');
    const awaited = new Map();
    for (const process of processes.values()) {
      for (const edge of process.edges) awaited.set(edge, process.doing);
    }
    this.vertices.forEach((drawn, index) => {
      const turn = cycle.findIndex((wait) => wait.vertex === index);
      this.showVertex(drawn, processes.get(index), step.vertex === index, turn);
    });
    const messages = new Map();
    this.edges.forEach((drawn, index) => {
      const isActive = step.edge === index;
      const isStuck = cycle.some((wait) => wait.edge === index);
      const changed = isActive && step.wires ? step.wires[0] : undefined;
      const wire = changed || (this.data.dense ? undefined : wires.get(index));
      drawn.group.setAttribute(
          'class',
          `edge ${awaited.get(index) || ''} ${isActive ? 'active' : ''} ${
              isStuck ? 'deadlocked' : ''}`);
      drawn.label.textContent = wire ? wire.label : '';
      for (const message of wire ? wire.messages : []) {
        messages.set(
            `${wire.id} ${message.serial} ${message.text}`, [drawn, message, wire.messages.length]);
      }
      if (isActive && step.hop) {
        messages.set(step.say, [drawn, {text: step.hop, type: 'job', place: 'buffered'}, 1]);
      }
    });
    this.showMessages(messages, animated);
  }

  /** By vertex or edge, leaving out those that stand for several. */
  soleOwners(items, key) {
    const owners = new Map();
    const shared = [];
    for (const item of items.values()) {
      if (owners.has(item[key])) shared.push(item[key]);
      owners.set(item[key], item);
    }
    for (const index of shared) owners.delete(index);
    return owners;
  }

  showVertex({group, state, turn, vertex}, process, isActive, place) {
    const doing = process ? process.doing : '';
    const tint = vertex.processor === null ? '' : `on${vertex.processor % 6}`;
    group.setAttribute(
        'class',
        `vertex ${vertex.role} ${tint} ${doing} ${isActive ? 'active' : ''} ${
            place >= 0 ? 'deadlocked' : ''}`);
    const waiting = () => `${doing === 'input' ? 'needs' : 'blocked by'} ${process.on.join(', ')}`;
    let words = process ? stateWords[doing] || waiting() : vertex.note;
    if (isActive && doing === 'running') words = 'running';
    setFitted(state, words, vertex.box[2] - 10, 6.8);
    turn.textContent = place >= 0 ? place + 1 : '';
  }

  showMessages(messages, animated) {
    for (const [key, element] of this.messages) {
      if (messages.has(key) && animated) continue;
      element.remove();
      this.messages.delete(key);
    }
    for (const [key, [edge, message, company]] of messages) {
      const half = Math.max(14, message.text.length * 4.2 + 5);
      const moveTo = (element, distance, aside) => {
        const {x, y} = edge.path.getPointAtLength(distance);
        element.style.transform =
            `translate(${x - edge.side.x * aside}px,${y - edge.side.y * aside}px)`;
      };
      const places = {offered: half + 4, buffered: edge.length / 2, held: edge.length - half - 13};
      const isCrowded = message.place === 'buffered' && company > 1 && edge.length < 6 * half + 26;
      if (!this.messages.has(key)) {
        const rx = message.type === 'job' ? 2 : 12;
        const made =
            svg('g', {class: `message ${message.type}`},
                svg('rect', {x: -half, y: -12, width: 2 * half, height: 24, rx}),
                svg('text', {y: 5}, message.text));
        this.messages.set(key, made);
        moveTo(made, animated ? 0 : places[message.place], isCrowded ? 26 : 0);
        this.messageLayer.append(made);
        made.getBoundingClientRect();  // so that a move begins from there
      }
      moveTo(this.messages.get(key), places[message.place], isCrowded ? 26 : 0);
    }
  }
}
