function love.conf(settings)
    -- The game opens its own window, and a test machine has no sound.
    settings.window = nil
    settings.modules.audio = false
end
