;; `stock` is the service's own function. #f is no objection.
(define (short? item)
  (> (record-ref item 'quantity) (stock (record-ref item 'sku))))

(define (check order)
  (let ((item (find short? (vector->list (record-ref order 'items)))))
    (and item (string-append "too few in stock: " (record-ref item 'sku)))))
