// The first message is the program, which then takes the others itself.

importScripts("wasm_exec.js");

onmessage = async ({ data: { program, options } }) => {
  let refusal = "The library has stopped, perhaps for lack of memory. Reload the page.";
  try {
    const go = new Go();
    go.argv = ["marrow", options];
    const { instance } = await WebAssembly.instantiate(program, go.importObject);
    await go.run(instance);
  } catch (error) {
    refusal = error.message;
  }
  onmessage = () => postMessage({ refusal });
  onmessage();
};
