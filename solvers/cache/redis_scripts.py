"""What runs inside Redis, so that the limit holds however many servers write at once.

Each result has a key of its own, which Redis may evict or expire at any time. The index then errs
on the high side. It is a sorted set by last use, and a hash of sizes with their total. If Redis
evicts either, the results are counted afresh before another is stored.

All keys share one hash tag, so in a cluster a script finds on its node those that the index names.
"""

_SHARED = """
local order, sizes, limit = KEYS[1], KEYS[2], tonumber(ARGV[1])
local function has_index()
  return redis.call('TYPE', order).ok == 'zset' and redis.call('TYPE', sizes).ok == 'hash'
end
local function total() return tonumber(redis.call('HGET', sizes, 'total')) end
local function count(name, size, used)
  redis.call('HINCRBY', sizes, 'total', size - (redis.call('HGET', sizes, name) or 0))
  redis.call('HSET', sizes, name, size)
  redis.call('ZADD', order, used, name)
end
local function drop(name)
  redis.call('UNLINK', name)
  count(name, 0, 0)
  redis.call('HDEL', sizes, name)
  redis.call('ZREM', order, name)
end
local function oldest(most)
  return redis.call('ZRANGEBYSCORE', order, '-inf', '(+inf', 'LIMIT', 0, most)
end
local function trim()
  while total() > limit do
    local name = oldest(1)[1]
    if not name then return redis.call('UNLINK', order, sizes) end
    drop(name)
  end
end
"""

#: Takes the index and the result's key; the limit, the result, the time and its life in seconds.
#: Answers 0, and stores nothing, if the index needs `REPAIR`.
PUT = f"""{_SHARED}
if not has_index() or redis.call('HEXISTS', sizes, 'cursor') == 1 or total() > limit then
  return 0
end
-- Redis holds only a script's first write to its maxmemory.
redis.call('SET', KEYS[3], ARGV[2], 'EX', ARGV[4])
count(KEYS[3], #ARGV[2], ARGV[3])
for _, name in ipairs(oldest(8)) do
  if redis.call('EXISTS', name) == 0 then drop(name) end
end
trim()
return 1
"""

#: Takes the index; the limit and the pattern of results' keys. Answers 1 when the index is whole.
#: One call scans one page of keys, so that a large shared Redis is never held up.
REPAIR = f"""{_SHARED}
if not has_index() then
  redis.call('UNLINK', order, sizes)
  redis.call('HSET', sizes, 'total', 0, 'cursor', 0)
  redis.call('ZADD', order, '+inf', 'end')  -- An empty set would look evicted.
end
local cursor = redis.call('HGET', sizes, 'cursor')
if cursor then
  local page = redis.call('SCAN', cursor, 'MATCH', ARGV[2], 'COUNT', 5000, 'TYPE', 'string')
  for _, name in ipairs(page[2]) do count(name, redis.call('STRLEN', name), 0) end
  redis.call('HSET', sizes, 'cursor', page[1])
  if page[1] ~= '0' then return 0 end
  redis.call('HDEL', sizes, 'cursor')
end
trim()
return 1
"""
