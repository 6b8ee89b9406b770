import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import { corruptData } from '../../core/errors.ts';
import { compareUtf8 } from '../../core/utf8.ts';
import { checkItem, isStorableKey } from '../limits.ts';
import type { Item, ItemKey, ItemQuery, MetadataStore, WriteCondition } from '../ports.ts';
import type { Connection } from './client-options.ts';
import { DynamoCalls } from './dynamo-calls.ts';

const IS_ABSENT = 'attribute_not_exists(pk)';
const HAS_EXPECTED_STAMP = 'stamp = :expected';
/** Lets a put succeed again when its first reply was lost. */
const IS_THIS_VERY_WRITE = 'stamp = :own';

type Attributes = Record<string, AttributeValue>;
type Condition = { ConditionExpression?: string; ExpressionAttributeValues?: Attributes };

export class DynamoMetadataStore implements MetadataStore {
  readonly #calls: DynamoCalls;
  readonly #table: string;

  constructor(table: string, connection: Connection) {
    this.#calls = new DynamoCalls(connection);
    this.#table = table;
  }

  async get(key: ItemKey): Promise<Item | undefined> {
    if (!isStorableKey(key)) return undefined;
    const reply = await this.#calls.getItem({ TableName: this.#table, Key: keyAttributes(key), ConsistentRead: true });
    return reply.Item && itemOf(reply.Item);
  }

  async put(item: Item, condition?: WriteCondition): Promise<boolean> {
    checkItem(item);
    const attributes = { ...keyAttributes(item), stamp: { S: item.stamp }, bytes: { B: item.value } };
    return this.#calls.putItem({ TableName: this.#table, Item: attributes, ...putCondition(item, condition) });
  }

  async delete(key: ItemKey, condition?: { readonly stamp: string }): Promise<boolean> {
    if (!isStorableKey(key)) return condition === undefined;
    return this.#calls.deleteItem({
      TableName: this.#table,
      Key: keyAttributes(key),
      ConditionExpression: condition && HAS_EXPECTED_STAMP,
      ExpressionAttributeValues: condition && { ':expected': { S: condition.stamp } },
    });
  }

  async query(query: ItemQuery): Promise<Item[]> {
    const { from = '', to, limit, descending } = query;
    // DynamoDB refuses these where an empty answer is meant.
    if (limit === 0 || to === '' || (to !== undefined && compareUtf8(from, to) > 0)) return [];
    if (!isStorableKey({ partition: query.partition, sort: 'any' })) return [];
    const items: Item[] = [];
    let startKey: Attributes | undefined;
    do {
      const page = await this.#calls.query({
        TableName: this.#table,
        ...keyCondition(query),
        ConsistentRead: true,
        ScanIndexForward: !descending,
        Limit: limit === undefined ? undefined : limit - items.length,
        ExclusiveStartKey: startKey,
      });
      for (const attributes of page.Items ?? []) items.push(itemOf(attributes));
      startKey = page.LastEvaluatedKey;
    } while (startKey && items.length !== limit);
    return items;
  }
}

function putCondition(item: Item, condition: WriteCondition | undefined): Condition {
  if (condition === undefined) return {};
  const own = { ':own': { S: item.stamp } };
  if (condition === 'absent') {
    return { ConditionExpression: `${IS_ABSENT} OR ${IS_THIS_VERY_WRITE}`, ExpressionAttributeValues: own };
  }
  return {
    ConditionExpression: `${HAS_EXPECTED_STAMP} OR ${IS_THIS_VERY_WRITE}`,
    ExpressionAttributeValues: { ...own, ':expected': { S: condition.stamp } },
  };
}

function keyCondition({ partition, from, to }: ItemQuery): {
  KeyConditionExpression: string;
  ExpressionAttributeValues: Attributes;
} {
  const clauses = ['pk = :partition'];
  if (from && to) clauses.push('sk BETWEEN :from AND :to');
  else if (from) clauses.push('sk >= :from');
  else if (to) clauses.push('sk <= :to');
  const values: Attributes = { ':partition': { S: partition } };
  if (from) values[':from'] = { S: from };
  if (to) values[':to'] = { S: to };
  return { KeyConditionExpression: clauses.join(' AND '), ExpressionAttributeValues: values };
}

function keyAttributes({ partition, sort }: ItemKey): Attributes {
  return { pk: { S: partition }, sk: { S: sort } };
}

function itemOf({ pk, sk, stamp, bytes }: Partial<Attributes>): Item {
  if (pk?.S === undefined || sk?.S === undefined || stamp?.S === undefined || bytes?.B === undefined) {
    throw corruptData(`the item [${pk?.S}][${sk?.S}] was not written by Ebb Search`);
  }
  return { partition: pk.S, sort: sk.S, stamp: stamp.S, value: bytes.B };
}
