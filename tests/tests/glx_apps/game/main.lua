-- Draws frame 0 of the tests' pattern with a disc on it. The one argument names a file that stands in for the game's
-- menu of video modes. It holds a width, a height and a number of samples. The game removes the file once it has
-- changed the mode.

local menu

local function apply_menu()
    local file = io.open(menu)
    if not file then
        return
    end
    local width, height, samples = file:read("*a"):match("^(%d+) (%d+) (%d+)\n")
    file:close()
    if width then
        assert(love.window.setMode(tonumber(width), tonumber(height), {msaa = tonumber(samples)}))
        assert(os.remove(menu))
    end
end

function love.load(arguments)
    menu = arguments[1]
    apply_menu()
end

love.update = apply_menu

local function fill(color, ...)
    love.graphics.setColor(color)
    love.graphics.rectangle("fill", ...)
end

function love.draw()
    local width, height = love.graphics.getDimensions()
    local split, lower = math.floor(width / 3), math.floor(height / 3)
    love.graphics.clear(0, 1, 0)
    fill({1, 0, 0}, 0, 0, split, height)
    fill({1, 1, 0}, 0, height - lower, width, lower)
    fill({0, 0, 1}, 0, height - lower, split, lower)
    fill({1, 1, 1}, width - 1, 0, 1, 1)
    love.graphics.circle("fill", width / 2, height / 2, lower)
end
