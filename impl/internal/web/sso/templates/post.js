// Sent before the page has loaded, the form takes its place in the history, so Back does not send it again.
document.forms[0].submit();
