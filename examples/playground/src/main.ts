import { drawsView, takeDraws } from './draws/panel.ts';
import { integralView } from './integral/view.ts';
import { onFileDrop } from './parts/drop.ts';
import { raceView } from './race/panel.ts';
import { riskView } from './risk/view.ts';
import { currentView, showView, startRouter } from './router.ts';
import { isProgramOrData, stanView, takeProgram } from './stan/view.ts';

startRouter({ integral: integralView(), risk: riskView(), stan: stanView(), draws: drawsView(), race: raceView() });
onFileDrop((files) => {
  const isForStan =
    files.every(isProgramOrData) && (currentView() === 'stan' || files.some(({ name }) => name.endsWith('.stan')));
  showView(isForStan ? 'stan' : 'draws');
  return isForStan ? takeProgram(files) : takeDraws(files);
});
document.body.classList.add('ready');
