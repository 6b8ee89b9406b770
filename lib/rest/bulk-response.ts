import { describeError } from '../core/errors.ts';
import { type JsonOutputObject, MAY_NEED_ESCAPES, RawJson, stringifyJson } from '../core/json-output.ts';
import { encodeUtf8 } from '../core/utf8.ts';
import type { WriteRequest, WriteResult, WriteSuccess } from '../ingest/write-request.ts';
import { ByteWriter } from '../segment/format/byte-writer.ts';
import { describeWrite, statusOfWrite } from './write-results.ts';

const ID_KEY = '"_id":"';
const SEQ_NO_KEY = '"_seq_no":';
const COMMA = 0x2c;
const USUAL_ITEM_BYTES = 200;

/** The text of a bulk item around its id and its sequence number, which its neighbours usually share. */
type ItemFrame = {
  readonly action: WriteRequest['action'];
  readonly model: WriteSuccess;
  readonly beforeId: Uint8Array;
  readonly beforeSeqNo: Uint8Array;
  readonly end: Uint8Array;
};

/** `summary` and then `items`, written as bytes: an object for each item would cost as much as a small document. */
export function describeBulk(
  summary: JsonOutputObject,
  writes: readonly WriteRequest[],
  results: readonly WriteResult[],
  refreshed: boolean,
): RawJson {
  const out = new ByteWriter();
  out.reserve(USUAL_ITEM_BYTES * results.length);
  out.text(`${stringifyJson(summary).slice(0, -1)},"items":[`);
  let frame: ItemFrame | undefined;
  for (let at = 0; at < results.length; at++) {
    const written = results[at];
    const { action } = writes[at];
    if (at > 0) out.byte(COMMA);
    if ('error' in written || written.seqNo < 0 || written.source || MAY_NEED_ESCAPES.test(written.id)) {
      out.text(stringifyJson({ [action]: describeBulkItem(written, refreshed) }));
      continue;
    }
    if (!frame || !fitsFrame(action, written, frame)) frame = frameOf(action, written, refreshed);
    out.append(frame.beforeId);
    out.text(written.id);
    out.append(frame.beforeSeqNo);
    out.text(`${written.seqNo}`);
    out.append(frame.end);
  }
  out.text(']}');
  return new RawJson(out.written());
}

function fitsFrame(
  action: WriteRequest['action'],
  { index, version, result }: WriteSuccess,
  frame: ItemFrame,
): boolean {
  const { model } = frame;
  return action === frame.action && index === model.index && version === model.version && result === model.result;
}

function frameOf(action: WriteRequest['action'], model: WriteSuccess, refreshed: boolean): ItemFrame {
  const text = stringifyJson({ [action]: describeBulkItem({ ...model, id: '', seqNo: 0 }, refreshed) });
  const idAt = text.lastIndexOf(ID_KEY) + ID_KEY.length;
  const seqNoAt = text.lastIndexOf(SEQ_NO_KEY) + SEQ_NO_KEY.length;
  return {
    action,
    model,
    beforeId: encodeUtf8(text.slice(0, idAt)),
    beforeSeqNo: encodeUtf8(text.slice(idAt, seqNoAt)),
    end: encodeUtf8(text.slice(seqNoAt + 1)),
  };
}

function describeBulkItem(result: WriteResult, refreshed: boolean): JsonOutputObject {
  if (!('error' in result)) return describeWrite(result, refreshed, statusOfWrite(result));
  return { _index: result.index, _id: result.id, status: result.error.status, error: describeError(result.error) };
}
