// The free tier: so many requests a day for each product, for the whole company.
import { inZone } from '../personal/zones.ts';
import { type Product, PRODUCTS, type ServerKnobs } from './knobs.ts';

const FREE_TIER = 5000;

export class Quota {
  #day = '';
  readonly #left = new Map<Product, number>();

  #today(): Map<Product, number> {
    const day = inZone(Date.now(), 'America/Los_Angeles').slice(0, 10);
    if (day !== this.#day) this.#left.clear();
    this.#day = day;
    return this.#left;
  }

  left(product: Product): number {
    return this.#today().get(product) ?? FREE_TIER;
  }

  set(given: NonNullable<ServerKnobs['dailyQuota']>): void {
    for (const product of PRODUCTS) {
      this.#today().set(product, (typeof given === 'number' ? given : given[product]) ?? this.left(product));
    }
  }

  /** False if too little is left. */
  spend(product: Product, weight: number): boolean {
    const left = this.left(product) - weight;
    if (left >= 0) this.#today().set(product, left);
    return left >= 0;
  }
}
