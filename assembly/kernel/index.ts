export { exponentiate } from './exp';
