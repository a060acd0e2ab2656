namespace ReleasedUser.Api.Extensions;

public sealed class NoteCallbacks(List<string> calls) :
    IBeforeConvertCallback<Note>,
    IBeforeSaveCallback<Note>,
    IAfterSaveCallback<Note>,
    IAfterLoadCallback<Note>,
    IBeforeDeleteCallback<Note>,
    IAfterDeleteCallback<Note>
{
    public int Order => 1;

    public Task BeforeConvertAsync(Note entity, CancellationToken cancellationToken) => Record("before convert");

    public Task BeforeSaveAsync(Note entity, BsonDocument document, CancellationToken cancellationToken)
    {
        document["Stamp"] = "checked";
        return Record("before save");
    }

    public Task AfterSaveAsync(Note entity, CancellationToken cancellationToken) => Record("after save");

    public Task AfterLoadAsync(Note entity, CancellationToken cancellationToken) => Record("after load");

    public Task BeforeDeleteAsync(Note entity, CancellationToken cancellationToken) => Record("before delete");

    public Task AfterDeleteAsync(Note entity, CancellationToken cancellationToken) => Record("after delete");

    private Task Record(string call)
    {
        calls.Add(call);
        return Task.CompletedTask;
    }
}
