# Every recommended rule is an error, and examples must match their schemas.
extends:
  - recommended-strict
rules:
  no-invalid-media-type-examples:
    severity: error
    allowAdditionalProperties: true
  no-invalid-parameter-examples: error
  no-invalid-schema-examples: error
