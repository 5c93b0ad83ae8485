;;; Universal time, which counts seconds from the start of 1900 in UTC, and timing.

(defun %unix-epoch ()
  2208988800)

(defun get-universal-time ()
  "The present universal time."
  (+ (%unix-time) (%unix-epoch)))

(defun get-decoded-time ()
  "The present time, as DECODE-UNIVERSAL-TIME gives it."
  (decode-universal-time (get-universal-time)))

(defun %days-before (year month)
  "The days from the start of 1900 to the start of a month, which may be the thirteenth."
  (flet ((leap-days (year) (+ (floor year 4) (- (floor year 100)) (floor year 400))))
    (+ (* 365 (- year 1900))
       (- (leap-days (if (> month 2) year (1- year))) (leap-days 1899))
       (svref #(0 31 59 90 120 151 181 212 243 273 304 334 365) (1- month)))))

(defun %date-of (days)
  (let ((year (+ 1901 (floor (* days 400) 146097))) (month 12))
    (do () ((<= (%days-before year 1) days)) (decf year))
    (do () ((<= (%days-before year month) days)) (decf month))
    (values (1+ (- days (%days-before year month))) month year)))

(defun %zone-seconds (zone)
  "The seconds that a time zone is behind UTC."
  (if (and (rationalp zone) (<= -24 zone 24) (integerp (* zone 3600)))
      (* zone 3600)
      (%type-error zone '(rational -24 24))))

(defun %local-zone (time)
  "The seconds that local time is behind UTC at a universal time, and whether it is summer time."
  (%zone-at (max (- (expt 2 48)) (min (expt 2 48) (- time (%unix-epoch))))))

(defun decode-universal-time (time &optional zone)
  "The second, minute, hour, date, month, year and weekday, whether it is summer time, and the zone."
  (unless (and (integerp time) (>= time 0))
    (%type-error time '(integer 0)))
  (multiple-value-bind (behind is-summer) (if zone (%zone-seconds zone) (%local-zone time))
    (multiple-value-bind (days seconds) (floor (- time behind) 86400)
      (multiple-value-call #'values
        (mod seconds 60) (mod (floor seconds 60) 60) (values (floor seconds 3600))
        (%date-of days)
        (mod days 7) is-summer (+ (/ behind 3600) (if is-summer 1 0))))))

(defun %full-year (year)
  "A year below 100 is the nearest one that ends so."
  (if (< year 100)
      (let ((first (- (nth-value 5 (get-decoded-time)) 50)))
        (+ first (mod (- year first) 100)))
      year))

(defun encode-universal-time (second minute hour date month year &optional zone)
  "The universal time of a moment in a zone, or in local time."
  (mapc (lambda (part type) (unless (typep part type) (%type-error part type)))
        (list second minute hour date month year)
        '((mod 60) (mod 60) (mod 24) (integer 1 31) (integer 1 12) (integer 0)))
  (let* ((days (+ (%days-before (%full-year year) month) date -1))
         (local (+ second (* 60 minute) (* 3600 hour) (* 86400 days))))
    (+ local (if zone (%zone-seconds zone) (%local-zone (+ local (%local-zone local)))))))

(defmacro time (form)
  "Gives the values of a form, and writes to *TRACE-OUTPUT* what evaluating it took."
  `(%time (lambda () ,form)))

(defun %time (function)
  (let ((real (get-internal-real-time)) (run (get-internal-run-time)) (steps (nth-value 1 (%usage))))
    (flet ((seconds (ticks) (/ ticks (float internal-time-units-per-second 1d0))))
      (multiple-value-prog1 (funcall function)
        (format *trace-output* "~&; ~,3f seconds of real time, ~,3f of run time, ~d steps~%"
                (seconds (- (get-internal-real-time) real))
                (seconds (- (get-internal-run-time) run))
                (- (nth-value 1 (%usage)) steps))))))
