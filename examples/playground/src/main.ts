import { startDrawsPanel } from './draws/panel.ts';
import { startRacePanel } from './race/panel.ts';

startRacePanel();
startDrawsPanel();
document.body.classList.add('ready');
