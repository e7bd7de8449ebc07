-- A Wireshark dissector for Zoom's server and peer-to-peer packets. docs/zoom.md has the format.
local zoom = Proto("mediatap_zoom", "Zoom Media Transport")

local DATA, PING, PONG = 5, 3, 4
local TIME_WRAPPER, SCREEN_WRAPPER, AUDIO, VIDEO, RATE_CONTROL = 7, 13, 15, 16, 21
local FEEDBACK, FILLER = 0x00, 0x33
local SIGNATURE, STUN_COOKIE = 0x0100fb90, 0x2112a442
local WRAPPER_SIZE, BLOCK_SIZE = 7, 48

local packets = {
  "Hello", "Hello answer", [PING] = "Ping", [PONG] = "Pong", [DATA] = "Data", [7] = "Control",
}
local messages = {
  [TIME_WRAPPER] = "Time wrapper", [10] = "Counters", [12] = "Channel set-up",
  [SCREEN_WRAPPER] = "Screen wrapper or set-up answer", [AUDIO] = "Audio", [VIDEO] = "Video",
  [RATE_CONTROL] = "Rate control", [30] = "Screen share", [31] = "Peer check",
  [33] = "Video report", [34] = "Audio report", [35] = "Screen report",
}
local carried = {[AUDIO] = "rtp", [VIDEO] = "rtp", [30] = "rtp", [33] = "rtcp", [34] = "rtcp", [35] = "rtcp"}

local f = zoom.fields
local function field(name, make, label, ...)
  f[name] = make("mediatap_zoom." .. name, label, ...)
end
field("packet", ProtoField.uint8, "Packet type", base.DEC, packets)
field("counter", ProtoField.uint32, "Ping counter")
field("sequence", ProtoField.uint16, "Sequence number")
field("connection", ProtoField.uint32, "Connection", base.HEX)
field("from_server", ProtoField.bool, "From the server", 8, nil, 0x04)
field("message", ProtoField.uint8, "Message type", base.DEC, messages)
field("hop_sequence", ProtoField.uint16, "Sequence number for this hop and kind")
field("clock", ProtoField.uint32, "Sender's clock (ms)")
field("frame", ProtoField.uint16, "Frame number")
field("frame_packets", ProtoField.uint8, "Packets in the frame")
field("subtype", ProtoField.uint8, "Subtype", base.HEX,
      {[FEEDBACK] = "Feedback", [FILLER] = "Filler", [0x35] = "Bandwidth level"})
field("kind", ProtoField.uint8, "Feedback for", base.DEC, {"Audio", "Screen share", "Video"})
field("echo", ProtoField.uint32, "Last clock received (ms)")
field("held", ProtoField.uint32, "Held for (ms)")
field("received", ProtoField.uint16, "Packets received")
field("lost", ProtoField.uint16, "Packets lost")

-- A capture may be cut anywhere, so a field that is not there is nil, and is not shown.
local function number(tvb, at, size)
  return at + size <= tvb:len() and tvb(at, size):uint() or nil
end

local function show(tree, name, tvb, at, size)
  return at + size <= tvb:len() and tree:add(f[name], tvb(at, size)) or tree
end

local function unwrap(tvb, at)
  if number(tvb, at, 1) == TIME_WRAPPER then at = at + WRAPPER_SIZE end
  if number(tvb, at, 1) == SCREEN_WRAPPER and number(tvb, at + 5, 2) == 0 then
    at = at + WRAPPER_SIZE
  end
  return at
end

local function is_media(tvb, at)
  at = unwrap(tvb, at)
  return carried[number(tvb, at, 1)] ~= nil and number(tvb, at + 1, 4) == SIGNATURE
end

local function dissect_rate_control(tvb, tree, at)
  show(tree, "subtype", tvb, at + 9, 1)
  local subtype = number(tvb, at + 9, 1)
  if subtype == FILLER then
    show(tree, "hop_sequence", tvb, at + 13, 2)
  elseif subtype == FEEDBACK then
    local block = at + 12
    for _ = 1, number(tvb, at + 11, 1) or 0 do
      local item = show(tree, "kind", tvb, block + 2, 1)
      show(item, "echo", tvb, block + 28, 4)
      show(item, "held", tvb, block + 32, 4)
      show(item, "received", tvb, block + 36, 2)
      show(item, "lost", tvb, block + 38, 2)
      block = block + BLOCK_SIZE + (number(tvb, block + BLOCK_SIZE - 1, 1) or 0)
    end
  end
end

local function dissect_message(tvb, pinfo, root, tree, start)
  local at = unwrap(tvb, start)
  for offset = start, at, WRAPPER_SIZE do show(tree, "message", tvb, offset, 1) end
  local kind, size = number(tvb, at, 1), number(tvb, at + 6, 1)
  pinfo.cols.info = messages[kind] or "Unknown message"
  if kind == RATE_CONTROL then dissect_rate_control(tvb, tree, at) end
  if not (is_media(tvb, start) and size) then return end
  if carried[kind] == "rtp" then
    show(tree, "hop_sequence", tvb, at + 9, 2)
    show(tree, "clock", tvb, at + 11, 4)
  end
  if kind == VIDEO and size >= 24 then
    show(tree, "frame", tvb, at + 21, 2)
    show(tree, "frame_packets", tvb, at + 23, 1)
  end
  local inner = at + size + (kind == AUDIO and 2 or 0)
  if inner < tvb:len() then
    tree:set_len(inner)
    -- The payload is encrypted, so a dissector further in may give up on it.
    pcall(Dissector.call, Dissector.get(carried[kind]), tvb(inner):tvb(), pinfo, root)
  end
end

-- In 2019 the message came straight after the first byte. Today's flags have two bits.
local function is_form_of_2019(tvb)
  local today = messages[number(tvb, 8, 1)] and (number(tvb, 7, 1) or 0) <= 5
  return not is_media(tvb, 8) and (is_media(tvb, 1) or (not today and messages[number(tvb, 1, 1)]))
end

function zoom.dissector(tvb, pinfo, root)
  local first = number(tvb, 0, 1)
  local through_server = first == DATA or
      (pinfo.src_port >= 8801 and pinfo.src_port <= 8810) or (pinfo.dst_port >= 8801 and pinfo.dst_port <= 8810)
  if number(tvb, 4, 4) == STUN_COOKIE then return Dissector.get("stun-udp"):call(tvb, pinfo, root) end
  if not (through_server and packets or messages)[first] then return 0 end
  pinfo.cols.protocol = "Zoom"
  local tree = root:add(zoom, tvb())
  if not through_server then
    dissect_message(tvb, pinfo, root, tree, 0)
    return tvb:len()
  end
  show(tree, "packet", tvb, 0, 1)
  pinfo.cols.info = packets[first]
  if first == PING or first == PONG then
    show(tree, "counter", tvb, 1, 4)
    show(tree, "clock", tvb, 5, 4)
  elseif first == DATA and is_form_of_2019(tvb) then
    dissect_message(tvb, pinfo, root, tree, 1)
  elseif first == DATA then
    show(tree, "sequence", tvb, 1, 2)
    show(tree, "connection", tvb, 3, 4)
    show(tree, "from_server", tvb, 7, 1)
    dissect_message(tvb, pinfo, root, tree, 8)
  end
  return tvb:len()
end

DissectorTable.get("udp.port"):add("8801-8810", zoom)

-- Peers use any port. One media packet claims the conversation.
zoom:register_heuristic("udp", function(tvb, pinfo, root)
  if not (is_media(tvb, 0) or (number(tvb, 0, 1) == DATA and (is_media(tvb, 8) or is_media(tvb, 1)))) then
    return false
  end
  pinfo.conversation = zoom
  zoom.dissector(tvb, pinfo, root)
  return true
end)
