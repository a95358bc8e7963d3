# Where runs outnumber tasks, a task does several in turn. A requeued one goes on at its bookmark.
bookmark=$results/slurm-$self.next
index=$(cat "$bookmark" 2>/dev/null)
worst=0
for (( index = ${index:-$first}; index < runs; index += tasks )); do
    choose "$index"
    solve "${varied[@]}"
    requeue_if_out_of_time
    (( status > worst )) && worst=$status
    if [[ $signal == TERM ]] || (( status == 3 )) || { [[ $signal ]] && (( status > 2 )); }; then break; fi
    (( index + tasks < runs )) && echo $((index + tasks)) > "$bookmark"
done
(( index < runs )) || rm -f "$bookmark"
status=$worst
