# Stands in until the project has an `api`, so that only templates/require-api.gen fails.
openapi: 3.1.0
x-gen-placeholder: true
