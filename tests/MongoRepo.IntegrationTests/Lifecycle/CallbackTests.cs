using System.ComponentModel.DataAnnotations;

namespace MongoRepo.IntegrationTests.Lifecycle;

public sealed class CallbackTests : DatabaseTest
{
    public interface INamed
    {
        string Name { get; }
    }

    public sealed record Part(int Id, string Name) : INamed;

    public sealed class Line
    {
        public Guid Key { get; set; }

        [System.ComponentModel.DataAnnotations.Range(1, 9)]
        public int Count { get; set; } = 1;
    }

    public sealed record Kit(
        int Id,
        [property: Required] string Name,
        List<Line> Lines,
        [property: DbRef(Cascade = CascadeType.All)] Part? Part = null) : INamed;

    public sealed record Audited(
        int Id,
        [property: CreatedBy] string? By = null,
        [property: CreatedDate] DateTimeOffset At = default);

    private sealed class Keys : IBeforeConvertCallback<Kit>, IBeforeSaveCallback<Kit>
    {
        public Task BeforeConvertAsync(Kit entity, CancellationToken cancellationToken)
        {
            entity.Lines.ForEach(line => line.Key = Guid.AllBitsSet);
            return Task.CompletedTask;
        }

        public Task BeforeSaveAsync(Kit entity, BsonDocument document, CancellationToken cancellationToken) =>
            Task.FromResult(document["extra"] = 1);
    }

    private sealed class Journal(List<string> seen)
        : IAfterLoadCallback<INamed>, IBeforeDeleteCallback<INamed>, IAfterDeleteCallback<INamed>
    {
        public Task AfterLoadAsync(INamed entity, CancellationToken cancellationToken) => See($"load {entity.Name}");

        public Task BeforeDeleteAsync(INamed entity, CancellationToken cancellationToken) =>
            entity.Name == "kept" ? throw new InvalidOperationException() : See($"delete {entity.Name}");

        public Task AfterDeleteAsync(INamed entity, CancellationToken cancellationToken) =>
            See($"deleted {entity.Name}");

        private Task See(string step)
        {
            seen.Add(step);
            return Task.CompletedTask;
        }
    }

    private sealed class Early(List<string> seen) : IAfterLoadCallback<Kit>
    {
        public int Order => -1;

        public async Task AfterLoadAsync(Kit entity, CancellationToken cancellationToken)
        {
            await Task.Yield();
            seen.Add("early");
        }
    }

    private sealed class RequestUser : IAuditor<string>
    {
        public static readonly AsyncLocal<string?> OfRequest = new();

        public string? CurrentUser => OfRequest.Value;
    }

    private readonly List<string> _seen = [];

    protected override void Configure(MongoRepoOptions options) => options.ValidateOnSave = true;

    protected override void Register(MongoRepoBuilder builder) => builder
        .AddCallback<Keys>().AddCallback<Journal>().AddCallback<Early>()
        .Services.AddSingleton(_seen).AddSingleton<IAuditor<string>, RequestUser>();

    [Test]
    public async Task BeforeConvertAndBeforeSave_ChangeWhatIsStored()
    {
        await Template.SaveAsync(new Kit(1, "kit", [new Line()]));

        var stored = await Stored("kit");
        Assert.That((stored["Lines"][0]["Key"].AsGuid, stored["extra"].AsInt32), Is.EqualTo((Guid.AllBitsSet, 1)));
    }

    [Test]
    public async Task AfterLoad_RunsInOrderForEntitiesAndTargets()
    {
        await Template.SaveAsync(new Kit(1, "kit", [], new Part(1, "part")));

        await Template.FindByIdAsync<Kit>(1);

        Assert.That(_seen, Is.EqualTo(["early", "load kit", "load part"]));
    }

    [Test]
    public async Task Delete_ByIdWithACascade_CallsBackForEachEntityAndMayBeStopped()
    {
        await Template.SaveAllAsync<Kit>([new(1, "kit", [], new Part(1, "part")), new(2, "kept", [])]);

        await Repository<Kit>().DeleteByIdAsync("1");
        await Assert.ThrowsAsync<InvalidOperationException>(() => Repository<Kit>().DeleteAllAsync());

        Assert.That(
            _seen.Where(step => step.StartsWith('d')),
            Is.EqualTo(["delete kit", "delete part", "deleted kit", "deleted part"]));
        Assert.That(await AllStored("kit"), Has.Count.EqualTo(1));
    }

    [Test]
    public async Task Delete_WithNoCallback_IsOneCommand()
    {
        await Container().GetRequiredService<IRepository<Part>>().DeleteByIdAsync("1");

        Assert.That(Commands.Names, Is.EqualTo(["delete"]));
    }

    [Test]
    public async Task Validation_ReportsEveryMemberOfEveryEntity()
    {
        var error = await Assert.ThrowsAsync<EntityValidationException>(() => Template.SaveAllAsync<Kit>(
            [new(1, "fine", []), new(2, "", [new(), new() { Count = 0 }]), new(3, "", [])]));

        Assert.That(error.Failures.Select(failure => failure.Member), Is.EqualTo(["Name", "Lines.1.Count", "Name"]));
        Assert.That(await AllStored("kit"), Is.Empty);
    }

    [Test]
    public async Task Auditor_SeesTheCallersFlow_AndALaterDetachedSaveKeepsTheCreation()
    {
        RequestUser.OfRequest.Value = "ann";
        var first = await Template.SaveAsync(new Audited(1));
        RequestUser.OfRequest.Value = "bob";

        var second = await Template.SaveAsync(new Audited(1));

        Assert.That(first.By, Is.EqualTo("ann"));
        Assert.That(new[] { second, await Template.FindByIdAsync<Audited>(1) }, Is.All.EqualTo(first));
    }
}
