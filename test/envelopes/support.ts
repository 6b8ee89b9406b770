import { createCatalog } from '../../lib/catalog/logged-catalog.ts';
import { createApi } from '../../lib/hosting/api.ts';
import { apiClient } from '../support/api-client.ts';
import { startOfDay } from '../support/daily-indices.ts';
import { intercepted } from '../support/intercept.ts';

export const onDay = (day, field = 'time') => ({
  range: { [field]: { gte: startOfDay(day), lt: startOfDay(day + 1) } },
});

export const isCommitTo = ({ name, args }, log) =>
  name === 'metadata.put' && args[0].partition.startsWith(`log/${log}`);

/** Indices `day-0` and so on, each with one document, whose id is the day. */
export async function loadDays(api, dayCount) {
  const mappings = { properties: { time: { type: 'date' } } };
  await api.ok('PUT /_index_template/days', { index_patterns: ['day-*'], template: { mappings } });
  for (let day = 0; day < dayCount; day++) await api.load(`day-${day}`, { [day]: { time: startOfDay(day) } });
}

/** Another function instance on the same stores, which tells what each request did to the logs. */
export function observedInstance(stores, { intercept = (_call, proceed) => proceed(), environment, headers } = {}) {
  let calls = [];
  const cloud = intercepted(stores, (call, proceed) => {
    calls.push(call);
    return intercept(call, proceed);
  });
  const api = apiClient(createApi(cloud, { variables: {}, reportFault: () => {}, ...environment }), headers);

  async function observe(line, body) {
    calls = [];
    const answer = await api.ok(line, body);
    const reads = calls.filter(({ name }) => name === 'metadata.query' || name === 'metadata.get');
    const partitions = reads.map(({ args }) => args[0].partition);
    const indices = [...(await createCatalog(stores).read()).indices.values()];
    const wasRead = ({ uuid }) => partitions.some((partition) => partition.includes(uuid));
    return {
      answer,
      ids: answer.hits?.hits.map((hit) => hit._id).sort(),
      metadataReads: reads.length,
      indicesRead: indices
        .filter(wasRead)
        .map(({ name }) => name)
        .sort(),
      catalogCommits: calls.filter((call) => isCommitTo(call, 'catalog')).length,
    };
  }

  return { ...api, observe, search: (index, query) => observe(`POST /${index}/_search`, { query, size: 100 }) };
}
