namespace MongoRepo.UnitTests.Transactions;

public sealed class AddTransactionalTests
{
    public interface IReports
    {
        IEnumerable<int> Lazily();

        void Badly();
    }

    public sealed class Reports : IReports
    {
        [Transactional]
        public static void Hidden()
        {
        }

        [Transactional]
        public IEnumerable<int> Lazily()
        {
            yield return 1;
        }

        [Transactional(ReadConcern = "strong")]
        public void Badly()
        {
        }
    }

    public sealed class Unmarked : IReports
    {
        public IEnumerable<int> Lazily() => [];

        public void Badly()
        {
        }
    }

    [Test]
    public void AddTransactional_MarksThatCannotWork_AreAllReported()
    {
        var error = Assert.Throws<RepositoryDefinitionException>(
            () => Offline.Container(builder => builder.AddTransactional<IReports, Reports>()));

        Assert.That(error.Faults, Has.Count.EqualTo(3));
        Assert.That(error.Message, Does.Contain("IReports.Lazily: The method does its work after it returns")
            .And.Contain("IReports.Badly: ReadConcern must be")
            .And.Contain("Reports.Hidden: [Transactional] has no effect"));
    }

    [Test]
    public void AddTransactional_NothingIsMarkedOrNoInterface_IsRefused()
    {
        Assert.That(
            () => Offline.Container(builder => builder.AddTransactional<IReports, Unmarked>()),
            Throws.Exception.Message.Contains("No method is [Transactional]"));
        Assert.That(
            () => Offline.Container(builder => builder.AddTransactional<Reports, Reports>()),
            Throws.Exception.Message.Contains("by an interface"));
    }
}
