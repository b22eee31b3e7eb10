-- Sends a file's requests in turn, and checks every reply.
-- Each line is a header's value, a tab, and a body.
local requests, turn, expected, rotate, build = {}, 0, nil, false, nil
local threads = {}
good, bad, sample = 0, 0, ""

function setup(thread) table.insert(threads, thread) end

function init(args)
  local method, header, file = args[1], args[2], args[3]
  expected, rotate = args[4], args[5] == "true"
  local pause = tonumber(args[6])
  if pause > 0 then delay = function() return pause end else delay = nil end
  for line in io.lines(file) do
    local value, body = line:match("^(.-)\t(.*)$")
    local headers = {["Content-Type"] = "application/x-www-form-urlencoded"}
    if value ~= "" then headers[header] = value end
    build = function(text) return wrk.format(method, nil, headers, text ~= "" and text or nil) end
    table.insert(requests, build(body))
  end
end

function delay() return 0 end

function request()
  if rotate then return table.remove(requests, 1) or build("no_token=left") end
  turn = turn % #requests + 1
  return requests[turn]
end

function response(status, _, body)
  if status ~= 200 or not body:find(expected, 1, true) then
    bad, sample = bad + 1, status .. " " .. body
    return
  end
  good = good + 1
  if rotate then
    table.insert(requests, build("grant_type=refresh_token&refresh_token=" .. body:match('"refresh_token":"(.-)"')))
  end
end

function done(summary, latency)
  local lost = summary.errors.connect + summary.errors.read + summary.errors.write + summary.errors.timeout
  io.write(string.format("result %d %d %d %d %d\n%s\n", threads[1]:get("good"), threads[1]:get("bad") + lost,
    summary.duration, latency:percentile(50), latency:percentile(99), threads[1]:get("sample")))
end
