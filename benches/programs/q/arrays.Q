# a*b+c and a sum over ten million floats. It prints each one's best time in seconds, and a checksum.
:n = 10000000
:a = (0 to n) * 0.5
:b = (0 to n) mod 7 + 1.0
:c = (0 to n) * 0.25

:(seconds :f) = (:start = now; _ = f 0; (now - start) / 1s)
:(best :f) = {seconds f} take 15 @min

print "a*b+c $(best (_ => a*b+c))"
print "sum $(best (_ => a sum))"
printf "checksum %.6e\n" ((a*b+c) sum)
