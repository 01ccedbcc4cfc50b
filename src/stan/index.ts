export type { ConstrainOptions, StanBlock, StanModel, StanOptions, StanVariable } from './model.js';
export { stanModel } from './model.js';
