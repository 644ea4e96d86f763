import { dismiss, notices } from "../state/notices";
import { inWords } from "../state/setup";
import { Callout } from "../ui/blocks";
import { Button } from "../ui/buttons";

export function Notices() {
  return (
    <div class="notices" role="log" aria-label="Notices">
      {notices.value.map((notice) => (
        <Callout key={notice} severity={notice.severity}>
          <div class="row top">
            <div class="grow">
              {notice.lines.map((line) => (
                <p key={line}>{inWords(line)}</p>
              ))}
            </div>
            <Button icon="close" look="quiet" label="Dismiss" onClick={() => dismiss(notice)} />
          </div>
        </Callout>
      ))}
    </div>
  );
}
