import { parentPort, workerData } from "node:worker_threads";
import { type CoderRequest, type CoderSetup, coderTask } from "./coder-task.js";

const task = await coderTask(workerData as CoderSetup);
parentPort?.on("message", (request: CoderRequest) => parentPort?.postMessage(task(request)));
