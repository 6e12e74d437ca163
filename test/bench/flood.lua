-- For wrk. With "names", each request has a new user name and address. With "guess", the right name comes
-- from 20 addresses. The password is always wrong.
local mode, count = nil, 0
local digits = "BCDEFGHIJKLMNOPQRSTUVWXYZa" -- After "YWF", the base64 of "aaA" to "aaZ".

function init(args)
  mode = args[1]
end

function request()
  count = count + 1
  local login, address = "aG9sZGVyOndyb25n", "198.51.100." .. count % 20 -- holder:wrong
  if mode == "names" then
    login = ""
    for place = 0, 3 do
      local at = math.floor(count / 26 ^ place) % 26 + 1
      login = login .. "YWF" .. digits:sub(at, at)
    end
    login = login .. "Ondyb25n"
    address = ("10.%d.%d.%d"):format(math.floor(count / 65536) % 256, math.floor(count / 256) % 256, count % 256)
  end
  return wrk.format("GET", nil, { Authorization = "Basic " .. login, ["X-Forwarded-For"] = address })
end
