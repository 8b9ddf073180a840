// Today's requests to Google's MCP servers. The company's own document stops at the alert, so this adds up the people's.
import { googleDay } from '../../protocol/values/google-day.ts';
import { countOf, dailyRequests, PRODUCTS } from '../../store/daily-requests.ts';
import { pages } from '../../store/store.ts';
import type { RequestBroker } from '../broker.ts';

const HEAVIEST = 10;

export interface PersonsUse {
  readonly email: string;
  readonly total: number;
  /** The products that they used, the most used first. */
  readonly products: readonly (readonly [string, number])[];
}

export interface DailyUse {
  readonly byProduct: ReadonlyMap<string, number>;
  readonly heaviest: readonly PersonsUse[];
}

export async function dailyUse(broker: RequestBroker): Promise<DailyUse> {
  const byProduct = new Map(PRODUCTS.map((product) => [product, 0]));
  let heaviest: PersonsUse[] = [];
  for await (const page of pages(broker.store, {
    collection: dailyRequests.name,
    equal: { day: googleDay(broker.now()) },
  })) {
    for (const requests of dailyRequests.parseAll(page.items).filter(({ email }) => email)) {
      const products = PRODUCTS.map((product) => [product, countOf(requests, product)] as const)
        .filter(([, count]) => count > 0)
        .sort((a, b) => b[1] - a[1]);
      for (const [product, count] of products) byProduct.set(product, (byProduct.get(product) ?? 0) + count);
      heaviest.push({ email: requests.email, products, total: products.reduce((sum, [, count]) => sum + count, 0) });
    }
    heaviest = heaviest.sort((a, b) => b.total - a.total).slice(0, HEAVIEST);
  }
  return { byProduct, heaviest };
}
