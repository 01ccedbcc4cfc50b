export { mixLogs, shiftValues, spikeLogs, studentLogs } from './density';
export { drawComponent } from './draw';
export { addMoments } from './moments';
export { conditionalFeatures, powerSums, projectPacked, setResponse } from './transport';
