# The keys of the README's recording, for charmbracelet/vhs. demo.sh plays them.
Set Shell bash
Set FontFamily "DejaVu Sans Mono"
Set FontSize 16
Set LetterSpacing 0
Set Width 830
Set Height 520
Set Padding 12
Set Framerate 12
Set TypingSpeed 50ms
Set CursorBlink false
Set WaitTimeout 60s

Hide
Type "simplexlab --theme dark --speed 0.02" Enter
Wait+Screen /Parties/
Type "5"
Wait+Screen /view 2/
Show
Sleep 2.5s

# Crash p3, and let the others give up its view. Then it restarts and catches up.
Type "jjc"
Wait+Screen /[●○◆] ×/
Sleep 1.5s
Type "c"
Sleep 2.5s

# Split the network. Neither side has a quorum until it is healed.
Type "kkP"
Sleep 0.7s
Type "j" Sleep 0.5s Space Sleep 0.8s Enter
Wait+Screen /! out/
Sleep 1s
Type "r"
Sleep 2s

# Two liars are more than f. The run stops at the fork, which the Blocks screen shows.
Type ":at view 25 corrupt p1,p2 equivocate" Sleep 0.5s Enter
Type "+++"
Wait+Screen /safe ✗/
Sleep 2s
Type "2---" Space
Wait+Screen /FORK/
Sleep 3s

# Rewind to before the fork, undo the corruption, and play on.
Type@350ms "[[[[[[["
Sleep 0.5s
Type "U"
Sleep 2s
Type "5" Escape Sleep 0.2s Space
Sleep 2.5s
