// The methods that can race. Each has its colour in styles/theme.css, under its id.
import type { RunOptions } from 'lowvar';
import type { Domain } from './problem-text.ts';

export type Recipe = Pick<RunOptions, 'sampler' | 'method'>;

interface Contender {
  name: string;
  /** Tells the lines apart without colour. */
  symbol: 'circle' | 'square' | 'triangle' | 'diamond' | 'star' | 'cross' | 'wye' | 'hexagon';
  /** None for a domain where the method does not apply. */
  recipes: Partial<Record<Domain, Recipe>>;
}

const whereSampled = (recipe: Recipe) => ({ box: recipe, normal: recipe });
const everywhere = (recipe: Recipe) => ({ ...whereSampled(recipe), target: recipe });

const TABLE = {
  plain: {
    name: 'Plain mean',
    symbol: 'circle',
    recipes: { ...whereSampled({ sampler: 'random', method: 'mean' }), target: { sampler: 'mcmc', method: 'mean' } },
  },
  polynomial: {
    name: 'Polynomial controls',
    symbol: 'square',
    recipes: {
      ...whereSampled({ sampler: 'random', method: 'polynomial' }),
      target: { sampler: 'mcmc', method: 'stein' },
    },
  },
  neighbors: {
    name: 'Control neighbours',
    symbol: 'triangle',
    recipes: whereSampled({ sampler: 'random', method: 'neighbors' }),
  },
  functional: {
    name: 'Control functionals',
    symbol: 'cross',
    recipes: { normal: { sampler: 'random', method: 'functional' }, target: { sampler: 'mcmc', method: 'functional' } },
  },
  sobol: { name: 'Sobol points', symbol: 'diamond', recipes: whereSampled({ sampler: 'sobol', method: 'mean' }) },
  adaptive: { name: 'Adaptive sampling', symbol: 'wye', recipes: everywhere({ sampler: 'adaptive', method: 'mean' }) },
  aiscv: {
    name: 'Adaptive + controls',
    symbol: 'hexagon',
    recipes: {
      ...whereSampled({ sampler: 'adaptive', method: 'polynomial' }),
      target: { sampler: 'adaptive', method: 'stein' },
    },
  },
  auto: { name: 'lowvar’s default', symbol: 'star', recipes: everywhere({}) },
} satisfies Record<string, Contender>;

export type ContenderId = keyof typeof TABLE;
export const CONTENDERS: Record<ContenderId, Contender> = TABLE;
export const CONTENDER_IDS = Object.keys(TABLE) as ContenderId[];

export const colorOf = (id: ContenderId) => `var(--${id})`;
export const recipeOf = (id: ContenderId, over: Domain) => CONTENDERS[id].recipes[over];
