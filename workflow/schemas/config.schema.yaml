$schema: https://json-schema.org/draft/2020-12/schema
description: config/config.yaml, and what --config may set.
type: object
required: [preset, seed, presets]
additionalProperties: false
properties:
  preset: {type: string}
  seed: {type: integer, minimum: 0}
  chunk: {type: [integer, "null"], minimum: 1}
  multiplier: {type: integer, minimum: 1}
  keep_samples: {type: boolean}
  limits:
    type: object
    propertyNames: {enum: [cells, samples, sample_size, chunks, simulations, gigabytes]}
    additionalProperties: {type: integer, minimum: 1}
  presets:
    type: object
    propertyNames: {pattern: '^[A-Za-z][A-Za-z0-9_]*\Z', not: {const: templates}}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        max_replications: {type: integer, minimum: 2}
        max_simulations: {type: integer, minimum: 40}
        multiply:
          type: object
          additionalProperties: {type: object, additionalProperties: {type: integer, minimum: 1}}
  labels: {type: object, additionalProperties: {type: string}}
