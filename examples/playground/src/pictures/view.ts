// Shows the two pictures, and plays the proposal's stages.
import type { PlotOptions } from '@observablehq/plot';
import { clearChart, drawChart } from '../chart.ts';
import { byId, setUsable } from '../dom.ts';
import { cellsChart, stagesChart } from './charts.ts';
import type { Pictures } from './pictures.ts';

const STAGE_MS = 500;

const slider = byId<HTMLInputElement>('stage');
let shown: Pictures | undefined;
let player: number | undefined;

function fill<T extends object>(id: string, picture: T | string | undefined, chart: (picture: T) => PlotOptions): void {
  if (typeof picture === 'object') drawChart(byId(id), () => chart(picture));
  else clearChart(byId(id), picture);
}

function drawStage(): void {
  byId('stage-number').textContent = slider.value;
  fill('stages', shown?.stages, (stages) => stagesChart(stages, slider.valueAsNumber - 1));
}

function play(): void {
  clearInterval(player);
  if (slider.disabled) return;
  slider.value = slider.min;
  drawStage();
  player = window.setInterval(() => {
    slider.stepUp();
    drawStage();
    if (slider.value === slider.max) clearInterval(player);
  }, STAGE_MS);
}

function describePlane(dimension = 2): string {
  if (dimension === 2) return '';
  if (dimension === 1) return 'One variable: the vertical axis is a spare.';
  return 'A slice: the other variables are held at mid-range.';
}

/** With no pictures, it clears the frames. */
export function showPictures(pictures?: Pictures): void {
  shown = pictures;
  clearInterval(player);
  const stages = typeof pictures?.stages === 'object' ? pictures.stages.stages.length : 0;
  slider.disabled = stages === 0;
  slider.max = String(Math.max(1, stages));
  slider.value = slider.max;
  setUsable(byId('replay'), stages > 0);
  byId('plane-note').textContent = describePlane(pictures?.dimension);
  fill('cells', shown?.cells, cellsChart);
  drawStage();
  if (!matchMedia('(prefers-reduced-motion: reduce)').matches) play();
}

export function setUpPictures(): void {
  slider.addEventListener('input', () => {
    clearInterval(player);
    drawStage();
  });
  byId('replay').addEventListener('click', play);
}
