export { correlate, correlationMeans, correlationSlopes } from './correlation';
