openapi: 3.1.0
info:
  title: Todos
  version: "1"
paths:
  /todos:
    get:
      summary: List the todos
      responses:
        200:
          description: All todos
          content:
            application/json:
              schema:
                type: array
                items: { $ref: "#/components/schemas/Todo" }
    post:
      summary: Add a todo
      requestBody:
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Todo" }
      responses:
        201:
          description: The new todo
components:
  schemas:
    Todo:
      type: object
      properties:
        id: { type: integer, readOnly: true }
        title: { type: string, examples: [Tea] }
