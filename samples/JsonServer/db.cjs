// Given a script in place of a JSON file, json-server keeps its data in memory.
module.exports = () => ({ todos: [{ id: 1, title: "Milk" }] });
