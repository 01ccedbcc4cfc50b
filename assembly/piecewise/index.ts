export { placeOnChart } from './chart';
export { comparePiece } from './compare';
export { fitPiece } from './fit';
