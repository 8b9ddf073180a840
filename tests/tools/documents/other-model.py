"""Applies batches to documents with extradoc's model of the Docs API. Reads and writes a JSON list."""

import json
import sys

from extradoc.api_types._generated import BatchUpdateDocumentRequest, Document
from extradoc.mock.api import MockGoogleDocsAPI


def outcome(case):
    api = MockGoogleDocsAPI(Document.model_validate(case["json"]))
    try:
        api.batch_update(BatchUpdateDocumentRequest.model_validate({"requests": case["requests"]}))
    except Exception as error:
        return {"error": str(error)}
    return api.get().model_dump(by_alias=True, exclude_none=True, mode="json")


json.dump([outcome(case) for case in json.load(sys.stdin)], sys.stdout)
