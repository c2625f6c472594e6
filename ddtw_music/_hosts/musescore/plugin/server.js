// The server: starting it, and calling its methods. MuseScore can't write to a process's input,
// so requests go over HTTP. The server still ends with its input, and so with MuseScore.

/* exported start, addressIn, call */
/* global XMLHttpRequest */

/** `launcher` is a script that runs `command`, and `version` is MuseScore's, such as 4. */
function start(process, command, launcher, version) {
  if (process.startWithArgs) return process.startWithArgs(command[0], command.slice(1));
  if (version >= 4) return process.start(launcher); // before 4.3, it can pass no arguments
  var quoted = command.map(function (word) {
    return '"' + word.replace(/"/g, '"""') + '"';
  });
  process.start(quoted.join(" "));
}

/** The address in what the server has printed so far, or "". */
function addressIn(output) {
  var line = /^(http:\S+)\r?\n/m.exec(output);
  return line ? line[1] : "";
}

/** `done` gets the reason for a failure, or else null and the result. */
function call(address, method, params, done) {
  var request = new XMLHttpRequest();
  request.onreadystatechange = function () {
    if (request.readyState !== XMLHttpRequest.DONE) return;
    var response;
    try {
      response = JSON.parse(request.responseText);
    } catch (error) {
      return done("The server gave no answer (" + (request.statusText || error.name) + ").");
    }
    done(response.error ? response.error.message : null, response.result);
  };
  request.open("POST", address);
  request.setRequestHeader("Content-Type", "application/json");
  request.send(JSON.stringify({ jsonrpc: "2.0", id: 1, method: method, params: params }));
}
